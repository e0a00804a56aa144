nexus_test(server_test LABEL server DEPENDS nexus_service)
