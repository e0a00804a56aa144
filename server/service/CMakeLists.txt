nexus_library(nexus_service DEPENDS nexus_config nexus_storage absl::flat_hash_set)

add_subdirectory(operations)
add_subdirectory(import)
