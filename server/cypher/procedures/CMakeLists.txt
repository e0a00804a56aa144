nexus_library(nexus_cypher_procedures
              DEPENDS nexus_cypher_functions nexus_algorithms nexus_storage_hybrid nexus_formats absl::strings)
