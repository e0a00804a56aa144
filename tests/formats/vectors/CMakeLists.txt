nexus_test(vector_formats_test LABEL formats DEPENDS nexus_formats)
