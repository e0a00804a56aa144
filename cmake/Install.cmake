# What `cmake --install` puts in place, and so what the Debian package holds.

# Debian's multiarch directory is searched under /usr alone, and the prefix may change at install.
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries are installed, under the prefix")
include(GNUInstallDirs)

install(TARGETS nexusd nexus)
install(DIRECTORY proto/nexus DESTINATION ${CMAKE_INSTALL_DATADIR}/nexus/proto)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/nexus PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

configure_file(packaging/InstallService.cmake.in InstallService.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/InstallService.cmake)

include(cmake/Manuals.cmake)
include(cmake/InstallClient.cmake)
