nexus_executable(nexus_soak PCH grpc DEPENDS nexus_checker nexus_storage nexus_test_process CLI11::CLI11)
set_target_properties(nexus_soak PROPERTIES EXCLUDE_FROM_ALL TRUE)
