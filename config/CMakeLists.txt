nexus_library(nexus_config DEPENDS absl::strings nexus_base CLI11::CLI11 tomlplusplus::tomlplusplus
              OpenSSL::SSL)
