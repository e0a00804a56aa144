add_subdirectory(procedures)
add_subdirectory(support)
nexus_test(nexus_cypher_test LABEL cypher DEPENDS nexus_cypher_test_support simdjson::simdjson)
