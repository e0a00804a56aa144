nexus_library(nexus_cli_shell PCH grpc DEPENDS nexus_cli_query PkgConfig::libedit)
