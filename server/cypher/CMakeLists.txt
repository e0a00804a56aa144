foreach(folder value runtime temporal functions procedures syntax)
  add_subdirectory(${folder})
endforeach()
