# listener.cc needs the kernel's own header for TCP, which clashes with the C library's.
nexus_library(nexus_service FOLDERS . ../net ALONE ../net/listener.cc
              DEPENDS nexus_cypher nexus_config OpenSSL::SSL PkgConfig::sodium)
