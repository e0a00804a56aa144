nexus_library(nexus_proto PCH grpc DEPENDS nexus_base gRPC::grpc++ protobuf::libprotobuf)
target_include_directories(nexus_proto SYSTEM PUBLIC ${NEXUS_GENERATED_DIR})

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} nexus/v1/*.proto)
nexus_generate_protos(nexus_proto ${CMAKE_CURRENT_SOURCE_DIR} STUBS ${protos})
# What the CLI and nexusd say to each other about a stopped database.
nexus_generate_protos(nexus_proto ${PROJECT_SOURCE_DIR}/server/offline offline.proto)
# Only programs written against the installed library call the stubs, which are slow to optimize.
if(NEXUS_OPTIMIZE)
  set_property(SOURCE ${NEXUS_GENERATED_DIR}/proto_stubs.cc APPEND PROPERTY COMPILE_OPTIONS -O1)
endif()
