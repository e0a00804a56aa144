nexus_library(nexus_storage_label DEPENDS nexus_storage_base ${ROARING_LIBRARY})
