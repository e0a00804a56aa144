nexus_library(nexus_formats FOLDERS . DEPENDS nexus_base ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA
              PkgConfig::zstd PkgConfig::libarchive ${CBOR_LIBRARY} Boost::headers OpenSSL::SSL)
set_source_files_properties(stream/download.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Programs that use the C++ client link these alone, and need none of the other formats' libraries.
file(GLOB client_sources cbor/*.cc packed/*.cc)
set_source_files_properties(${client_sources} PROPERTIES UNITY_GROUP client)
