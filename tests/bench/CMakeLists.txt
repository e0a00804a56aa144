# `make bench` builds these; `make test` does not.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder} EXCLUDE_FROM_ALL)
endforeach()
