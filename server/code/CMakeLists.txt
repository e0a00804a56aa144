file(GLOB languages CONFIGURE_DEPENDS syntax/languages/*.cc)
nexus_grammars(nexus_grammars ${languages})

set(entries "")
foreach(language IN LISTS languages)
  get_filename_component(name ${language} NAME_WE)
  string(APPEND entries " EACH(${name})")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/nexus/languages.h
     CONTENT "#define NEXUS_LANGUAGES(EACH)${entries}\n")

# Each language gives the same names to its own functions. Highway includes byte_scans.cc once for
# each instruction set.
nexus_library(nexus_code FOLDERS . ALONE ${languages} byte_scans.cc
              DEPENDS nexus_grammars nexus_storage PkgConfig::tree_sitter)
target_include_directories(nexus_code SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
