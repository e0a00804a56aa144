nexus_executable(nexusd DEPENDS nexus_server nexus_logging PkgConfig::systemd)
# A sanitizer brings its own allocator.
if(NOT NEXUS_SANITIZE)
  target_link_libraries(nexusd PRIVATE PkgConfig::jemalloc)
endif()
