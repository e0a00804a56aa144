nexus_library(nexus_cli_import PCH grpc
              DEPENDS nexus_cli_arguments nexus_cli_output nexus_bolt_client absl::flat_hash_map
              nexus_re2)
