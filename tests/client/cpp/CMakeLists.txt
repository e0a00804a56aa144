nexus_test(client_test PCH grpc LABEL client ALONE release_1_headers_test.cc
           DEPENDS nexus_client nexus_test_support)
