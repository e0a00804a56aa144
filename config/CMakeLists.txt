nexus_library(nexus_config DEPENDS absl::strings nexus_storage nexus_formats CLI11::CLI11 tomlplusplus::tomlplusplus
              OpenSSL::SSL)
