nexus_library(nexus_import PCH grpc DEPENDS nexus_operations absl::flat_hash_map absl::flat_hash_set)
