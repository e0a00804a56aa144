nexus_library(nexus_storage_graph DEPENDS nexus_storage_store nexus_storage_catalog
              nexus_storage_label nexus_storage_adjacency nexus_storage_hnsw nexus_storage_fulltext
              nexus_storage_trigram nexus_storage_column absl::flat_hash_set)
