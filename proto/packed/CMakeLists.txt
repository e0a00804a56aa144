nexus_library(nexus_packed PCH grpc DEPENDS nexus_proto ${CBOR_LIBRARY})
