nexus_executable(nexusd DEPENDS nexus_server spdlog::spdlog)
