nexus_test(algorithms_test LABEL algorithms DEPENDS nexus_storage)
