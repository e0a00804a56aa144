foreach(folder value runtime)
  add_subdirectory(${folder})
endforeach()
