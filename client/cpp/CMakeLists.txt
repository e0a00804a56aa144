nexus_library(nexus_client PCH grpc DEPENDS nexus_proto)
add_library(nexus::client ALIAS nexus_client)
