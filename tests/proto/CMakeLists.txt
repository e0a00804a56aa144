nexus_test(proto_test PCH grpc LABEL proto DEPENDS nexus_proto)
