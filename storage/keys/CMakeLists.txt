nexus_library(nexus_storage_keys DEPENDS nexus_storage_catalog absl::strings absl::cleanup)
