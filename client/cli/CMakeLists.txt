nexus_library(nexus_cli_work PCH grpc FOLDERS code import output query vectors watch
              DEPENDS nexus_bolt_client nexus_config nexus_re2 absl::flat_hash_map)
nexus_executable(nexus PCH grpc FOLDERS arguments commands shell
                 DEPENDS nexus_cli_work PkgConfig::libedit)
nexus_optimize_lightly(nexus)
nexus_link_for_quick_start(nexus)
