nexus_library(nexus_cli_values PCH grpc
              DEPENDS nexus_client nexus_formats absl::strings absl::time simdjson::simdjson)
