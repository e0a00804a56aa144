nexus_library(nexus_client PCH grpc DEPENDS nexus_proto nexus_formats)
target_include_directories(nexus_client PUBLIC compat)
add_library(nexus::client ALIAS nexus_client)
