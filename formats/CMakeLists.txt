nexus_library(nexus_formats DEPENDS ICU::uc ZLIB::ZLIB PkgConfig::zstd absl::time)
add_subdirectory(code)
add_subdirectory(vectors)
