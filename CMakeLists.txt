cmake_minimum_required(VERSION 3.25)
project(nexus VERSION 1.0.0 LANGUAGES C CXX)

option(NEXUS_BUILD_TESTS "Build the tests and benchmarks" ON)
option(NEXUS_OPTIMIZE "Optimize. Without it, the build takes a third of the time" ON)
set(NEXUS_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)
include(cmake/Protos.cmake)
include(cmake/Grammars.cmake)
include(cmake/QuickStart.cmake)

foreach(folder base formats storage cypher proto config server client)
  add_subdirectory(${folder})
endforeach()

if(NOT NEXUS_SANITIZE)
  include(cmake/Install.cmake)
  include(packaging/Package.cmake)
endif()

if(NEXUS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
