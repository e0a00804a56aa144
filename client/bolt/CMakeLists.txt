nexus_library(nexus_bolt_client PCH grpc
              DEPENDS nexus_client nexus_bolt_wire Boost::headers OpenSSL::SSL absl::time)
