# The values are a library of their own, as storage's tests need them and nothing else of Cypher.
add_subdirectory(value)
nexus_library(nexus_cypher
              FOLDERS admin binder executor explain functions live logical optimizer planner procedures
                      runtime syntax temporal
              DEPENDS nexus_cypher_value absl::random_random ICU::i18n PkgConfig::hwy_sort)
# As one group, APOC would take longer to compile than all the rest.
foreach(initials a-e f-m n-z)
  file(GLOB apoc_sources procedures/apoc/[${initials}]*.cc)
  set_source_files_properties(${apoc_sources} PROPERTIES UNITY_GROUP apoc_${initials})
endforeach()
if(NOT NEXUS_SANITIZE)
  # At -O2, g++ leaves loops over batches unvectorised.
  target_compile_options(nexus_cypher PRIVATE -ftree-vectorize -fvect-cost-model=dynamic)
endif()
