nexus_library(nexus_cli_watch PCH grpc DEPENDS nexus_cli_query)
