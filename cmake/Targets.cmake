# A target is made of the .cc files in its folder.
#
#   nexus_library(NAME [PCH std|grpc] [FOLDERS folder...] [ALONE file...] [DEPENDS target...])
#   nexus_executable(NAME ...)
#   nexus_test(NAME ... LABEL label)
#
# FOLDERS adds those folders and all below them. ALONE names files that must not be compiled together
# with others.

add_library(nexus_common INTERFACE)
target_include_directories(nexus_common INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(nexus_common INTERFACE NEXUS_VERSION="${PROJECT_VERSION}")
target_link_libraries(nexus_common INTERFACE fmt::fmt Threads::Threads)

function(nexus_precompile name)
  add_library(nexus_pch_${name} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cc)
  target_link_libraries(nexus_pch_${name} PRIVATE nexus_common)
  target_precompile_headers(nexus_pch_${name} PRIVATE ${ARGN})
endfunction()

file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cc CONTENT "")
set(std_headers
    <algorithm> <atomic> <chrono> <condition_variable> <filesystem> <functional> <map> <memory>
    <mutex> <optional> <random> <set> <span> <string> <thread> <variant> <vector> <fmt/format.h>
    <absl/container/flat_hash_map.h> <absl/container/flat_hash_set.h>
    <absl/container/inlined_vector.h> <absl/functional/function_ref.h>)
nexus_precompile(std ${std_headers})
nexus_precompile(grpc ${std_headers} <grpcpp/grpcpp.h> <grpcpp/impl/codegen/proto_utils.h>
                 <google/protobuf/message.h> <google/protobuf/map_field_inl.h>)

# Most of a file's compile time goes on its headers and their templates, so a target's files are
# compiled together, in groups of whole folders. Names must therefore be unique within a target's
# namespace, even those in unnamed namespaces.
function(nexus_group_sources name)
  set(least_group_bytes 100000)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set(group 0)
  set(group_bytes 0)
  list(SORT ARGN)
  foreach(source IN LISTS ARGN)
    get_filename_component(folder ${source} DIRECTORY)
    if(group_bytes GREATER least_group_bytes AND NOT folder STREQUAL last_folder)
      math(EXPR group "${group} + 1")
      set(group_bytes 0)
    endif()
    set(last_folder ${folder})
    file(SIZE ${source} bytes)
    math(EXPR group_bytes "${group_bytes} + ${bytes}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

function(nexus_configure_target name)
  cmake_parse_arguments(arg "" "PCH;LABEL" "FOLDERS;ALONE;DEPENDS" ${ARGN})
  if(NOT arg_PCH)
    set(arg_PCH std)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  foreach(folder IN LISTS arg_FOLDERS)
    get_filename_component(folder ${folder} ABSOLUTE)
    file(GLOB_RECURSE below CONFIGURE_DEPENDS ${folder}/*.cc)
    list(APPEND sources ${below})
  endforeach()
  list(REMOVE_DUPLICATES sources)
  target_sources(${name} PRIVATE ${sources})
  target_link_libraries(${name} PUBLIC nexus_common ${arg_DEPENDS})
  target_precompile_headers(${name} REUSE_FROM nexus_pch_${arg_PCH})
  nexus_group_sources(${name} ${sources})
  set_source_files_properties(${arg_ALONE} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# For code whose speed does not matter, as it runs once for a command. It compiles in two thirds of
# the time.
function(nexus_optimize_lightly name)
  if(NEXUS_OPTIMIZE)
    target_compile_options(${name} PRIVATE -O1)
  endif()
endfunction()

function(nexus_library name)
  add_library(${name} STATIC)
  nexus_configure_target(${name} ${ARGN})
endfunction()

function(nexus_executable name)
  add_executable(${name})
  nexus_configure_target(${name} ${ARGN})
endfunction()

# Also makes the target `<label>_tests`, which builds the tests that `ctest -L <label>` runs.
function(nexus_test name)
  cmake_parse_arguments(arg "" "PCH;LABEL" "FOLDERS;ALONE;DEPENDS" ${ARGN})
  nexus_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                       PROPERTIES LABELS ${arg_LABEL} TIMEOUT 900)
  if(NOT TARGET ${arg_LABEL}_tests)
    add_custom_target(${arg_LABEL}_tests)
  endif()
  add_dependencies(${arg_LABEL}_tests ${name})
endfunction()
