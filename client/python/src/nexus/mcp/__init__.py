"""`nexus-mcp`, which serves a database to language models over the Model Context Protocol."""
