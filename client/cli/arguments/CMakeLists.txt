nexus_library(nexus_cli_arguments PCH grpc DEPENDS nexus_client nexus_notation CLI11::CLI11)
