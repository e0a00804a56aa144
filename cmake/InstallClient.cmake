# The C++ client, for `find_package(nexus)`.
include(CMakePackageConfigHelpers)

# The headers name each other from the root of the source tree, as in "client/cpp/graph.h". That root
# goes in a folder of its own, to keep such names out of the system's include directory.
set(private_root ${CMAKE_INSTALL_INCLUDEDIR}/nexus/private)
install(DIRECTORY client/cpp DESTINATION ${private_root}/client
        FILES_MATCHING PATTERN *.h PATTERN compat EXCLUDE)
install(DIRECTORY client/cpp/compat/ ${PROJECT_BINARY_DIR}/generated/nexus DESTINATION ${private_root}
        FILES_MATCHING PATTERN *.h)
install(DIRECTORY formats/packed formats/packstream DESTINATION ${private_root}/formats
        FILES_MATCHING PATTERN *.h)
install(FILES base/error_type.h base/mutex.h DESTINATION ${private_root}/base)
install(FILES proto/error.h proto/error_table.h proto/grpc_runtime.h proto/parse.h
              proto/status_details.h DESTINATION ${private_root}/proto)

file(CONFIGURE OUTPUT include/nexus/client.h CONTENT [[
// The C++ client of Nexus. Link the CMake target nexus::client.
#pragma once

#include "client/cpp/client.h"
#include "client/cpp/error.h"
#include "proto/packed/builder.h"
#include "proto/packed/editor.h"
#include "proto/packed/names.h"
]])
install(DIRECTORY ${PROJECT_BINARY_DIR}/include/ TYPE INCLUDE)

# Paths in the source and build trees must not reach the installed package.
foreach(target nexus_common nexus_proto nexus_formats nexus_client)
  foreach(property INTERFACE_INCLUDE_DIRECTORIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES
                   INTERFACE_COMPILE_DEFINITIONS)
    get_target_property(values ${target} ${property})
    if(values)
      list(TRANSFORM values REPLACE "^.+$" "$<BUILD_INTERFACE:\\0>")
      set_property(TARGET ${target} PROPERTY ${property} ${values})
    endif()
  endforeach()
  string(REPLACE nexus_ "" exported_name ${target})
  set_property(TARGET ${target} PROPERTY EXPORT_NAME ${exported_name})
endforeach()
set_property(TARGET nexus_formats PROPERTY EXPORT_NAME packed)

# Of formats, the client calls only packed records and CBOR, and of base only what is in headers. A
# program therefore needs none of their other libraries.
foreach(target nexus_proto nexus_formats)
  get_target_property(libraries ${target} INTERFACE_LINK_LIBRARIES)
  set(exported nexus_common gRPC::grpc++ protobuf::libprotobuf ${CBOR_LIBRARY})
  set_property(TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES)
  foreach(library IN LISTS libraries)
    if(NOT library IN_LIST exported)
      set(library $<BUILD_INTERFACE:${library}>)
    endif()
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${library})
  endforeach()
endforeach()
target_compile_features(nexus_client INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nexus)
install(TARGETS nexus_common nexus_proto nexus_formats nexus_client EXPORT nexus-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} ${private_root})
install(EXPORT nexus-targets NAMESPACE nexus:: DESTINATION ${package_dir})
write_basic_package_version_file(nexus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/nexus-config.cmake ${PROJECT_BINARY_DIR}/nexus-config-version.cmake
        DESTINATION ${package_dir})
