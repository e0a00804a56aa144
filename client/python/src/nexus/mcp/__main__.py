from nexus.mcp.command import main

main()
