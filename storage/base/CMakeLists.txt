nexus_library(nexus_storage_base DEPENDS absl::inlined_vector absl::function_ref spdlog::spdlog ICU::uc
              OpenSSL::Crypto
              PkgConfig::lmdb PkgConfig::zstd PkgConfig::xxhash PkgConfig::isal)
