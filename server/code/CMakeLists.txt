add_subdirectory(syntax)

nexus_library(nexus_code DEPENDS nexus_code_syntax nexus_storage PkgConfig::hwy)
