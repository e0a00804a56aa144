nexus_library(nexus_http PCH grpc DEPENDS nexus_grpc nexus_net Boost::headers
                                          prometheus-cpp::core)

target_sources(nexus_http PRIVATE ${PROJECT_SOURCE_DIR}/client/cli/output/message_json.cc)

# Asio and Beast are slow to compile, so a change to another file should not bring them in.
set_source_files_properties(front_end.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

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
  console_files.cc PROPERTIES OBJECT_DEPENDS ${built}/console.js SKIP_PRECOMPILE_HEADERS ON
                              COMPILE_DEFINITIONS NEXUS_CONSOLE_DIR="${built}")
install(FILES ${built}/licenses.txt DESTINATION share/doc/nexus/licenses RENAME console)
