nexus_library(nexus_cypher_functions
              DEPENDS nexus_cypher_runtime nexus_cypher_temporal ICU::uc nexus_re2 absl::random_random)
