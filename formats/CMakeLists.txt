nexus_library(nexus_formats DEPENDS ICU::uc ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA
              PkgConfig::zstd absl::time)
add_subdirectory(code)
add_subdirectory(vectors)
