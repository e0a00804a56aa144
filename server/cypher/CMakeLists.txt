foreach(folder value runtime temporal functions procedures syntax binder planner executor explain live)
  add_subdirectory(${folder})
endforeach()

nexus_library(nexus_cypher DEPENDS nexus_cypher_explain nexus_cypher_live)
