nexus_executable(nexus_rpc_bench PCH grpc DEPENDS nexus_proto CLI11::CLI11)
