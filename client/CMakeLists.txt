add_subdirectory(cpp)
add_subdirectory(bolt)
add_subdirectory(cli)
add_subdirectory(embedded)
