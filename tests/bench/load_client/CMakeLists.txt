pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)
nexus_executable(nexus_load_client PCH grpc DEPENDS nexus_bolt_client simdjson::simdjson PkgConfig::hiredis)
