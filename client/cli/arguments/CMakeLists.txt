nexus_library(nexus_cli_arguments PCH grpc DEPENDS nexus_cli_values CLI11::CLI11)
