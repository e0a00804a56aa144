add_subdirectory(code)
add_subdirectory(service)
add_subdirectory(grpc)
add_subdirectory(logging)

# Bolt and HTTP are compiled together, as most of their time goes on Asio.
nexus_library(nexus_server FOLDERS bolt http ALONE http/console_files.cc
              DEPENDS nexus_grpc Boost::headers prometheus-cpp::core)

set(console ${PROJECT_SOURCE_DIR}/client/console)
set(built ${PROJECT_BINARY_DIR}/console)
file(GLOB_RECURSE console_sources CONFIGURE_DEPENDS ${console}/src/*)
add_custom_command(
  OUTPUT ${built}/console.js
  COMMAND ${console}/install-modules
  COMMAND node ${console}/bundle.js ${built}
  DEPENDS ${console_sources} ${console}/bundle.js ${console}/package-lock.json
  COMMENT "Building the console")
set_source_files_properties(
  http/console_files.cc PROPERTIES OBJECT_DEPENDS ${built}/console.js SKIP_PRECOMPILE_HEADERS ON
                              COMPILE_DEFINITIONS NEXUS_CONSOLE_DIR="${built}")
install(FILES ${built}/licenses.txt DESTINATION share/doc/nexus/licenses RENAME console)

add_subdirectory(main)
