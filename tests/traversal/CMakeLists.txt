nexus_test(traversal_test LABEL traversal DEPENDS nexus_storage)
