nexus_library(nexus_storage_fulltext DEPENDS nexus_storage_text absl::flat_hash_map absl::strings
              nexus_re2 ${STEMMER_LIBRARY})
