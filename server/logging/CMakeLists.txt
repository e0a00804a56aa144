nexus_library(nexus_logging DEPENDS nexus_grpc spdlog::spdlog)
