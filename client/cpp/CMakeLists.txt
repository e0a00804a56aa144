nexus_library(nexus_client PCH grpc DEPENDS nexus_proto nexus_packed)
add_library(nexus::client ALIAS nexus_client)
