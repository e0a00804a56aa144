nexus_executable(nexus PCH grpc FOLDERS .
                 DEPENDS nexus_bolt_client nexus_config nexus_storage nexus_re2
                 absl::flat_hash_map PkgConfig::libedit ${CMAKE_DL_LIBS})
nexus_link_for_quick_start(nexus)
