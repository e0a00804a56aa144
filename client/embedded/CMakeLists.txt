nexus_library(nexus_embedded PCH grpc DEPENDS nexus_grpc nexus_logging)

# A program that is not built with a sanitizer cannot load a library that is.
if(NOT NEXUS_SANITIZE)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/library/exports.map)
  add_library(libnexus SHARED library/re2_hooks.cc)
  set_target_properties(libnexus PROPERTIES OUTPUT_NAME nexus LINK_DEPENDS ${exports}
                                            LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_link_libraries(libnexus PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,nexus_embedded>")
  # Its threads outlive every engine, so it is never unloaded.
  target_link_options(libnexus PRIVATE LINKER:--version-script=${exports},-z,nodelete,-z,defs
                      LINKER:--as-needed,--gc-sections)

  pkg_check_modules(python IMPORTED_TARGET python3>=3.11)
  find_path(PROTOZERO_DIR protozero/pbf_reader.hpp)
  if(python_FOUND AND PROTOZERO_DIR)
    add_library(quick_query MODULE python/quick_query.cc)
    set_target_properties(quick_query PROPERTIES PREFIX _ SUFFIX .abi3.so BUILD_RPATH_USE_ORIGIN ON
                                                 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
    target_include_directories(quick_query PRIVATE ${PROJECT_SOURCE_DIR})
    target_include_directories(quick_query SYSTEM PRIVATE ${NEXUS_GENERATED_DIR})
    target_link_libraries(quick_query PRIVATE libnexus PkgConfig::python)
  endif()
endif()
