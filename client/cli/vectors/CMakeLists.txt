nexus_library(nexus_cli_vectors PCH grpc
              DEPENDS nexus_cli_import nexus_cli_query nexus_vector_formats)
