nexus_executable(nexus PCH grpc FOLDERS .
                 DEPENDS nexus_bolt_client nexus_config nexus_re2
                 absl::flat_hash_map PkgConfig::libedit)
nexus_link_for_quick_start(nexus)
