# Loading gRPC's and Abseil's fifty shared libraries takes longer than most commands do. So the CLI
# gets their static forms, where the system has them. OpenSSL and ncurses stay shared, to get their
# updates.
#
# It takes mold, for which an archive early on the command line wins over a later shared library.
function(nexus_link_for_quick_start target)
  target_link_options(${target} PRIVATE LINKER:--as-needed)
  if(NOT MOLD OR NEXUS_SANITIZE)
    return()
  endif()
  get_filename_component(folder ${Protobuf_LIBRARY} DIRECTORY)
  file(GLOB archives ${folder}/libabsl_*.a)
  list(FILTER archives EXCLUDE REGEX "flags|test")
  foreach(name grpc++ grpc gpr upb address_sorting cares protobuf edit bsd md)
    if(NOT archives OR NOT EXISTS ${folder}/lib${name}.a)
      return()
    endif()
    list(APPEND archives ${folder}/lib${name}.a)
  endforeach()
  target_link_options(${target} PRIVATE ${archives} -ltinfo LINKER:--gc-sections)
endfunction()
