nexus_library(nexus_cypher_value DEPENDS nexus_storage_value absl::hash)
