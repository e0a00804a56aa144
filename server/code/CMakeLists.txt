add_subdirectory(syntax)

nexus_library(nexus_code DEPENDS nexus_code_syntax nexus_storage PkgConfig::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(byte_scans.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
