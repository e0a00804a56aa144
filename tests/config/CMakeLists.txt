nexus_test(config_test LABEL config DEPENDS nexus_config)
