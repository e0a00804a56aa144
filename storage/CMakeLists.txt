foreach(folder base value page store schema catalog index/label index/adjacency index/btree
        index/range index/hnsw keys graph wal txn maintenance verify backup)
  add_subdirectory(${folder})
endforeach()

nexus_library(nexus_storage DEPENDS nexus_storage_verify nexus_storage_backup)

add_subdirectory(restore)
add_subdirectory(traversal)
add_subdirectory(algorithms)
