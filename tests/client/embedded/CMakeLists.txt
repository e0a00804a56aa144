nexus_test(embedded_test PCH grpc LABEL server DEPENDS nexus_embedded)
