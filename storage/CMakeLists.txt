# Highway includes kernels.cc once for each instruction set.
nexus_library(nexus_storage FOLDERS . ALONE index/hnsw/kernels.cc
              DEPENDS nexus_formats nexus_re2 absl::cleanup absl::flat_hash_map absl::flat_hash_set
              OpenSSL::Crypto PkgConfig::lmdb PkgConfig::hwy ${ROARING_LIBRARY} ${STEMMER_LIBRARY})
