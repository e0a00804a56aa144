nexus_library(nexus_test_support DEPENDS nexus_server spdlog::spdlog)
add_subdirectory(process)
