# Read by `find_package(nexus)`. Defines nexus::client.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(fmt CONFIG)
find_dependency(Protobuf MODULE)
find_dependency(gRPC CONFIG)

include(${CMAKE_CURRENT_LIST_DIR}/nexus-targets.cmake)
