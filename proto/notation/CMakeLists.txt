nexus_library(nexus_notation PCH grpc
              DEPENDS nexus_proto nexus_formats absl::strings absl::time simdjson::simdjson)
