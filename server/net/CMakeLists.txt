nexus_library(nexus_net DEPENDS nexus_config OpenSSL::SSL)
