nexus_library(nexus_checker PCH grpc DEPENDS nexus_client)
