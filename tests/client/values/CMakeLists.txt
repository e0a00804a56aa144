nexus_test(value_text_test PCH grpc LABEL client DEPENDS nexus_cli_values)
