nexus_library(nexus_restore DEPENDS nexus_storage absl::time)
