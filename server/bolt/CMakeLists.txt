nexus_library(nexus_bolt DEPENDS nexus_service nexus_net nexus_proto Boost::headers)
