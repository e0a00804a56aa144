nexus_library(nexus_storage_hnsw DEPENDS nexus_storage_range absl::flat_hash_set PkgConfig::hwy)
