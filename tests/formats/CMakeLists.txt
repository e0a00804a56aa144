nexus_test(formats_test LABEL formats DEPENDS nexus_formats)
add_subdirectory(vectors)
