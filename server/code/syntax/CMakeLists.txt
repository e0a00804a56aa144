file(GLOB languages CONFIGURE_DEPENDS languages/*.cc)
nexus_grammars(nexus_grammars ${languages})

set(entries "")
foreach(language IN LISTS languages)
  get_filename_component(name ${language} NAME_WE)
  string(APPEND entries " EACH(${name})")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/nexus/languages.h
     CONTENT "#define NEXUS_LANGUAGES(EACH)${entries}\n")

nexus_library(nexus_code_syntax DEPENDS nexus_grammars nexus_code_formats nexus_storage_base
              absl::strings PkgConfig::tree_sitter nexus_re2)
target_sources(nexus_code_syntax PRIVATE ${languages})
target_include_directories(nexus_code_syntax SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/generated)
# Each language gives the same names to its own functions.
set_source_files_properties(${languages} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
