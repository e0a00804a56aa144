// The engine's in-process benchmarks, on a directory into which the benchmarks' graph was imported.
// It changes the users' ages.
#include "tests/bench/storage/measure.h"

int main(int argc, char** argv) {
  if (argc == 4) {
    nexus::Database encrypted({.directory = argv[1], .encryption_key = {.file = argv[3]}});
    nexus::Database plain({.directory = argv[2]});
    nexus::bench::BenchEncryption(encrypted, plain);
    return 0;
  }
  if (argc != 3) {
    fmt::print(stderr,
               "Usage: nexus_storage_bench DATA_DIRECTORY SCRATCH_DIRECTORY\n"
               "       nexus_storage_bench ENCRYPTED_DIRECTORY PLAIN_DIRECTORY KEY_FILE\n");
    return 2;
  }
  nexus::Database database({.directory = argv[1]});
  nexus::bench::BenchPointReads(database.GetSnapshot(), argv[2]);
  nexus::bench::BenchTwoHops(database.GetSnapshot());
  nexus::bench::BenchNodeScan(database.GetSnapshot());
  nexus::bench::BenchCommits(database, argv[2]);
}
