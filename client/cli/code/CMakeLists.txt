nexus_library(nexus_cli_code PCH grpc
              DEPENDS nexus_cli_output nexus_code_formats nexus_storage_base absl::flat_hash_map)
