nexus_library(nexus_bolt_client PCH grpc DEPENDS nexus_client nexus_formats Boost::headers OpenSSL::SSL)
