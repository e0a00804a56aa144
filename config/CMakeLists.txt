nexus_library(nexus_config DEPENDS nexus_storage CLI11::CLI11 tomlplusplus::tomlplusplus
              OpenSSL::SSL)
