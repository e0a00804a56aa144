nexus_library(nexus_service FOLDERS . DEPENDS nexus_cypher nexus_config PkgConfig::sodium)
