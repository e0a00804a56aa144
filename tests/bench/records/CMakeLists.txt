nexus_executable(nexus_records_bench PCH grpc
                 DEPENDS nexus_cypher nexus_client nexus_test_process nexus_bench_race sqlite3)
