add_subdirectory(checker)
nexus_test(serializability_test LABEL server PCH grpc DEPENDS nexus_checker nexus_test_support)
