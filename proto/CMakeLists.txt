file(GLOB protos CONFIGURE_DEPENDS nexus/v1/*.proto)
set(generated_dir ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated_dir})

set(generated)
foreach(proto IN LISTS protos)
  get_filename_component(name ${proto} NAME_WE)
  set(stem ${generated_dir}/nexus/v1/${name})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(grpc_flags)
  if(name MATCHES "_service$")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    set(grpc_flags --grpc_out=${generated_dir}
                   --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated_dir} ${grpc_flags}
            ${proto}
    DEPENDS ${protos}
    COMMENT "Generating code for ${name}.proto")
  list(APPEND generated ${outputs})
endforeach()

# What the CLI and nexusd say to each other about a stopped database.
set(offline_dir ${PROJECT_SOURCE_DIR}/server/offline)
set(outputs ${generated_dir}/offline.pb.cc ${generated_dir}/offline.pb.h)
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I${offline_dir} -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated_dir}
          ${offline_dir}/offline.proto
  DEPENDS ${offline_dir}/offline.proto ${protos}
  COMMENT "Generating code for offline.proto")
list(APPEND generated ${outputs})

# Generated files give the same names to different things, so they cannot be compiled together.
set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)
add_custom_target(nexus_generated DEPENDS ${generated})

nexus_library(nexus_proto PCH grpc DEPENDS nexus_base gRPC::grpc++ protobuf::libprotobuf)
target_sources(nexus_proto PRIVATE ${generated})
target_include_directories(nexus_proto SYSTEM PUBLIC ${generated_dir})
add_dependencies(nexus_proto nexus_generated)
