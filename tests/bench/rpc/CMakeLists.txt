nexus_executable(nexus_rpc_bench PCH grpc DEPENDS nexus_proto nexus_test_process CLI11::CLI11)
