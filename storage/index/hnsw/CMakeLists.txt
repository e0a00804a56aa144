nexus_library(nexus_storage_hnsw DEPENDS nexus_storage_range absl::flat_hash_set PkgConfig::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
