# Each NAME_fuzzer.cc is a program. Only tests/fuzz/run builds them; here they are also seen by the linter.
add_library(nexus_fuzz_support STATIC EXCLUDE_FROM_ALL sample.cc)
target_link_libraries(nexus_fuzz_support PUBLIC nexus_restore nexus_simulated_disk)

function(nexus_fuzzer name)
  add_executable(${name}_fuzzer EXCLUDE_FROM_ALL ${name}_fuzzer.cc)
  target_link_libraries(${name}_fuzzer PRIVATE ${ARGN})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

nexus_fuzzer(wal nexus_fuzz_support)
nexus_fuzzer(checkpoint nexus_fuzz_support)
nexus_fuzzer(backup nexus_fuzz_support)
nexus_fuzzer(vector_index nexus_fuzz_support)
nexus_fuzzer(value nexus_storage_value)
nexus_fuzzer(cypher nexus_cypher_test_support)
nexus_fuzzer(csv nexus_formats)
nexus_fuzzer(vector_file nexus_vector_formats)
nexus_fuzzer(text nexus_cli_values)
