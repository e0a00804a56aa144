# gRPC's standard services, which are no part of Nexus's API.
set(standard ${CMAKE_CURRENT_SOURCE_DIR}/standard)
set(generated_dir ${PROJECT_BINARY_DIR}/generated)
set(generated)
foreach(name grpc/health/v1/health grpc/reflection/v1alpha/reflection)
  set(stem ${generated_dir}/${name})
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
    COMMAND protobuf::protoc -I${standard} --cpp_out=${generated_dir} --grpc_out=${generated_dir}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${standard}/${name}.proto
    DEPENDS ${standard}/${name}.proto
    COMMENT "Generating code for ${name}.proto")
  list(APPEND generated ${stem}.pb.cc ${stem}.grpc.pb.cc)
endforeach()
set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)

nexus_library(nexus_grpc PCH grpc FOLDERS . DEPENDS nexus_service nexus_code nexus_net nexus_proto)
target_sources(nexus_grpc PRIVATE ${generated})
