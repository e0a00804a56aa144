nexus_library(nexus_cypher_executor DEPENDS nexus_cypher_planner)
if(NOT NEXUS_SANITIZE)
  # At -O2, g++ leaves loops over batches unvectorised.
  target_compile_options(nexus_cypher_executor PRIVATE -ftree-vectorize -fvect-cost-model=dynamic)
endif()
