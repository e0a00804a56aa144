nexus_library(nexus_vector_formats DEPENDS nexus_formats simdjson::simdjson)
