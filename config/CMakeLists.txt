nexus_library(nexus_config DEPENDS absl::strings nexus_base CLI11::CLI11 tomlplusplus::tomlplusplus
              OpenSSL::SSL)
nexus_optimize_lightly(nexus_config)
