add_subdirectory(values)
add_subdirectory(arguments)
add_subdirectory(output)
add_subdirectory(import)
add_subdirectory(query)
add_subdirectory(shell)
add_subdirectory(commands)

nexus_executable(nexus PCH grpc DEPENDS nexus_cli_commands)
