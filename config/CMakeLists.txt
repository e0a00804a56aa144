nexus_library(nexus_config DEPENDS nexus_storage nexus_formats CLI11::CLI11 tomlplusplus::tomlplusplus
              OpenSSL::SSL)
