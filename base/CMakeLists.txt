nexus_library(nexus_base FOLDERS . DEPENDS absl::inlined_vector absl::function_ref absl::strings
              absl::time spdlog::spdlog ICU::uc simdjson::simdjson PkgConfig::xxhash PkgConfig::isal)
