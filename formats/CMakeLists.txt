nexus_library(nexus_formats FOLDERS . DEPENDS nexus_base ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA
              PkgConfig::zstd ${CBOR_LIBRARY})
