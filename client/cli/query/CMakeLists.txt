nexus_library(nexus_cli_query PCH grpc DEPENDS nexus_cli_output ICU::uc nexus_re2)
