nexus_library(nexus_cypher_temporal DEPENDS nexus_cypher_value absl::flat_hash_map absl::strings absl::time)
