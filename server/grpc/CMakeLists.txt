nexus_library(nexus_grpc PCH grpc DEPENDS nexus_import nexus_operations spdlog::spdlog
              gRPC::grpc++_reflection)
