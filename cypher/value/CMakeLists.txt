nexus_library(nexus_cypher_value DEPENDS nexus_storage absl::hash)
