foreach(folder base value page store index/label index/adjacency catalog graph wal txn maintenance)
  add_subdirectory(${folder})
endforeach()

nexus_library(nexus_storage DEPENDS nexus_storage_maintenance)

add_subdirectory(traversal)
