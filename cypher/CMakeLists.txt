nexus_library(nexus_cypher FOLDERS . DEPENDS nexus_storage absl::hash absl::random_random)
if(NOT NEXUS_SANITIZE)
  # At -O2, g++ leaves loops over batches unvectorised.
  target_compile_options(nexus_cypher PRIVATE -ftree-vectorize -fvect-cost-model=dynamic)
endif()
