cmake_minimum_required(VERSION 3.25)
project(nexus VERSION 1.0.0 LANGUAGES C CXX)

option(NEXUS_BUILD_TESTS "Build the tests and benchmarks" ON)
set(NEXUS_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
include(cmake/Grammars.cmake)
include(cmake/QuickStart.cmake)

add_subdirectory(proto)
add_subdirectory(storage)
add_subdirectory(config)
add_subdirectory(server)
add_subdirectory(formats)
add_subdirectory(client)

if(NOT NEXUS_SANITIZE)
  include(cmake/Install.cmake)
  include(cmake/Package.cmake)
endif()

if(NEXUS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
