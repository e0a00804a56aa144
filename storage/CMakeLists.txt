# Highway includes kernels.cc once for each instruction set.
nexus_library(nexus_storage FOLDERS . ALONE index/hnsw/kernels.cc
              DEPENDS nexus_formats nexus_re2 absl::cleanup absl::flat_hash_map absl::flat_hash_set
              OpenSSL::Crypto PkgConfig::lmdb PkgConfig::hwy ${ROARING_LIBRARY} ${STEMMER_LIBRARY})
if(NOT NEXUS_OPTIMIZE)
  # Some of its intrinsics compile only when optimized.
  set_source_files_properties(index/hnsw/kernels.cc PROPERTIES COMPILE_OPTIONS -O1
                                                               SKIP_PRECOMPILE_HEADERS ON)
endif()
