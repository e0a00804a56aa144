foreach(folder value runtime temporal functions)
  add_subdirectory(${folder})
endforeach()
