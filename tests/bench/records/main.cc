// The benchmarks of packed records, record writes and live queries.
#include <fmt/format.h>

#include "tests/bench/records/parts.h"

int main(int argc, char** argv) {
  using namespace nexus::bench;
  const std::string_view part = argc > 1 ? argv[1] : "";
  if (part == "packed" && argc == 2) {
    BenchPackedReads();
  } else if (part == "writes" && argc == 3) {
    BenchRecordWrites(argv[2]);
  } else if (part == "live" && argc == 4) {
    BenchLiveQueries(argv[2], argv[3]);
  } else if (part == "bystanders" && argc == 4) {
    BenchBystanders(argv[2], argv[3]);
  } else {
    fmt::print(stderr,
               "Usage: nexus_records_bench packed | writes SCRATCH | live SMALL LARGE | "
               "bystanders BIN SCRATCH\n");
    return 2;
  }
}
