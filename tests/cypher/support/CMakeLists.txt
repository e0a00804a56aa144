nexus_library(nexus_cypher_test_support DEPENDS nexus_cypher spdlog::spdlog GTest::gtest)
