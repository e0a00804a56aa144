nexus_library(nexus_grpc PCH grpc FOLDERS . ../offline DEPENDS nexus_service nexus_code nexus_proto)
# gRPC's standard services, which are no part of Nexus's API.
nexus_generate_protos(nexus_grpc ${CMAKE_CURRENT_SOURCE_DIR}/standard grpc/health/v1/health.proto
                      grpc/reflection/v1alpha/reflection.proto)
