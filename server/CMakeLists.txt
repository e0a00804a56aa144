add_subdirectory(code)
add_subdirectory(service)
add_subdirectory(net)
add_subdirectory(grpc)
add_subdirectory(bolt)
add_subdirectory(http)

nexus_library(nexus_server FOLDERS offline DEPENDS nexus_grpc nexus_bolt nexus_http nexus_service)

add_subdirectory(main)
