nexus_library(nexus_cli_output PCH grpc DEPENDS nexus_client nexus_notation)
