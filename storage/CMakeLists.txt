foreach(folder base value page store schema catalog index/label index/adjacency index/btree
        index/range index/column index/hnsw index/text index/fulltext index/trigram index/hybrid
        keys graph wal feed txn maintenance verify backup)
  add_subdirectory(${folder})
endforeach()

nexus_library(nexus_storage DEPENDS nexus_storage_verify nexus_storage_backup nexus_storage_hybrid)

add_subdirectory(records)
add_subdirectory(restore)
add_subdirectory(traversal)
add_subdirectory(algorithms)
