nexus_library(nexus_traversal DEPENDS nexus_storage absl::flat_hash_map absl::flat_hash_set)
