nexus_library(nexus_access DEPENDS nexus_config nexus_formats nexus_storage absl::strings
              PkgConfig::sodium)
