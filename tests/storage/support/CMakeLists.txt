nexus_library(nexus_storage_test_support DEPENDS nexus_cypher GTest::gmock)
