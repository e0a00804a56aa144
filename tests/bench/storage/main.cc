// The engine's in-process benchmarks, on a directory into which the benchmarks' graph was imported.
// It changes the users' ages.
#include "tests/bench/storage/measure.h"

int main(int argc, char** argv) {
  if (argc != 3) {
    fmt::print(stderr, "Usage: nexus_storage_bench DATA_DIRECTORY SCRATCH_DIRECTORY\n");
    return 2;
  }
  nexus::Database database({.directory = argv[1]});
  nexus::bench::BenchPointReads(database.GetSnapshot(), argv[2]);
  nexus::bench::BenchTwoHops(database.GetSnapshot());
  nexus::bench::BenchNodeScan(database.GetSnapshot());
  nexus::bench::BenchCommits(database, argv[2]);
}
