nexus_library(nexus_operations PCH grpc DEPENDS nexus_service nexus_traversal nexus_code nexus_records
              nexus_packed)
