nexus_library(nexus_cli_commands PCH grpc
              DEPENDS nexus_cli_import nexus_cli_shell nexus_cli_vectors nexus_cli_code nexus_cli_watch
              nexus_restore nexus_config)
