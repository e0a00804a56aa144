nexus_executable(nexus_query_client PCH grpc DEPENDS nexus_proto absl::strings)
