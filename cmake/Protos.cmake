# nexus_generate_protos(TARGET ROOT file...) compiles .proto files, named from ROOT, into TARGET. With
# STUBS it also compiles gRPC's stubs for the services among them.
set(NEXUS_GENERATED_DIR ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${NEXUS_GENERATED_DIR})
add_custom_target(nexus_generated)

function(nexus_generate_protos target root)
  cmake_parse_arguments(arg STUBS "" "" ${ARGN})
  file(GLOB api CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/nexus/v1/*.proto)
  get_filename_component(group ${root} NAME)
  set(messages "#include <google/protobuf/generated_message_reflection.h>\n")
  set(stubs "")
  set(generated)
  foreach(proto IN LISTS arg_UNPARSED_ARGUMENTS)
    string(REGEX REPLACE "\\.proto$" "" stem ${proto})
    set(outputs ${stem}.pb.cc ${stem}.pb.h)
    set(stub_flags)
    if(arg_STUBS AND stem MATCHES "_service$")
      list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
      set(stub_flags --grpc_out=${NEXUS_GENERATED_DIR}
                     --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
      string(APPEND stubs "#include \"${stem}.grpc.pb.cc\"\n")
    endif()
    list(TRANSFORM outputs PREPEND ${NEXUS_GENERATED_DIR}/)
    add_custom_command(
      OUTPUT ${outputs}
      COMMAND protobuf::protoc -I${root} -I${PROJECT_SOURCE_DIR}/proto
              --cpp_out=${NEXUS_GENERATED_DIR} ${stub_flags} ${root}/${proto}
      DEPENDS ${root}/${proto} ${api}
      COMMENT "Generating code for ${proto}")
    list(APPEND generated ${outputs})
    # The files are compiled as one, and each has these two static names.
    string(MAKE_C_IDENTIFIER ${stem} suffix)
    string(APPEND messages "#define schemas schemas_${suffix}\n"
           "#define file_default_instances instances_${suffix}\n#include \"${stem}.pb.cc\"\n"
           "#undef schemas\n#undef file_default_instances\n")
  endforeach()
  add_custom_target(nexus_generated_${group} DEPENDS ${generated})
  add_dependencies(nexus_generated nexus_generated_${group})
  add_dependencies(${target} nexus_generated_${group})

  foreach(part messages stubs)
    if(${part})
      set(joined ${NEXUS_GENERATED_DIR}/${group}_${part}.cc)
      file(CONFIGURE OUTPUT ${joined} CONTENT "${${part}}")
      target_sources(${target} PRIVATE ${joined})
      set_source_files_properties(${joined} PROPERTIES COMPILE_OPTIONS -w OBJECT_DEPENDS "${generated}"
                                                       SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()
