nexus_library(nexus_storage_range DEPENDS nexus_storage_btree nexus_storage_store nexus_storage_label
              nexus_storage_catalog)
