# The Debian package, which the target `nexus_package` writes to package/ in the build directory.
set(NEXUS_PACKAGE_MAINTAINER "Nexus maintainers" CACHE STRING "The package's Maintainer field")

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/package)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
# With DESTDIR the install scripts see the real prefix, and can reach /etc.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/packaging/DebianLayout.cmake)

set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "property-graph database server")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION [[
Nexus stores a property graph in transactions, and serves it over gRPC.

This package has the server (nexusd), the command-line client (nexus) and the
C++ client library. Only programs that link the library need the suggested
packages.]])
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER ${NEXUS_PACKAGE_MAINTAINER})
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS libcbor-dev libfmt-dev libgrpc++-dev
       libprotobuf-dev protobuf-compiler-grpc)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${PROJECT_SOURCE_DIR}/packaging/debian/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)

# CPack's own target, `package`, would build the tests first.
add_custom_target(
  nexus_package
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${CPACK_PACKAGE_DIRECTORY}
  COMMAND ${CMAKE_CPACK_COMMAND}
  USES_TERMINAL)
add_dependencies(nexus_package nexus_manuals)
