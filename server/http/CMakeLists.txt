nexus_library(nexus_http DEPENDS nexus_operations Boost::headers OpenSSL::SSL prometheus-cpp::core)
