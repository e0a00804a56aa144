add_subdirectory(service)
add_subdirectory(grpc)

nexus_library(nexus_server DEPENDS nexus_grpc nexus_service)

add_subdirectory(main)
