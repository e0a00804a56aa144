nexus_library(nexus_bolt DEPENDS nexus_service nexus_net nexus_bolt_wire nexus_proto Boost::headers)
