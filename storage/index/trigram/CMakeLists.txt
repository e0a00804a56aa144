nexus_library(nexus_storage_trigram DEPENDS nexus_storage_text absl::flat_hash_map PkgConfig::re2)
