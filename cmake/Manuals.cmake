# The man pages and shell completions, which the built programs describe themselves.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(manuals_dir ${PROJECT_BINARY_DIR}/manuals)
add_custom_command(
  OUTPUT ${manuals_dir}/nexus.bash ${manuals_dir}/nexus.zsh ${manuals_dir}/nexus.fish
  COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/man_pages.py $<TARGET_FILE_DIR:nexus>
          ${manuals_dir}/man
  COMMAND nexus completion bash > ${manuals_dir}/nexus.bash
  COMMAND nexus completion zsh > ${manuals_dir}/nexus.zsh
  COMMAND nexus completion fish > ${manuals_dir}/nexus.fish
  DEPENDS nexus nexusd ${PROJECT_SOURCE_DIR}/tools/man_pages.py
  COMMENT "Generating man pages and completions")
add_custom_target(nexus_manuals ALL DEPENDS ${manuals_dir}/nexus.bash)

install(DIRECTORY ${manuals_dir}/man/ TYPE MAN)
install(FILES ${manuals_dir}/nexus.bash RENAME nexus
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${manuals_dir}/nexus.zsh RENAME _nexus
        DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
install(FILES ${manuals_dir}/nexus.fish
        DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
