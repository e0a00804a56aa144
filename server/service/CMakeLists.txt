add_subdirectory(access)

nexus_library(nexus_service DEPENDS nexus_access nexus_cypher absl::flat_hash_map)

add_subdirectory(operations)
add_subdirectory(import)
