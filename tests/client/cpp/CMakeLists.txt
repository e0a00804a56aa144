nexus_test(client_test PCH grpc LABEL client DEPENDS nexus_client nexus_test_support)
