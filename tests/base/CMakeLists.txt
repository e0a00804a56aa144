nexus_test(base_test LABEL base DEPENDS nexus_base)
