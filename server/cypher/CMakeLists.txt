foreach(folder value runtime temporal functions syntax)
  add_subdirectory(${folder})
endforeach()
