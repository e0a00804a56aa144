#pragma once

#include <filesystem>

#include "tests/bench/race/race.h"

namespace nexus::bench {

void BenchPackedReads();
void BenchRecordWrites(const std::filesystem::path& scratch);
// Each directory holds the benchmarks' graph. It changes the users' ages.
void BenchLiveQueries(const std::filesystem::path& small, const std::filesystem::path& large);
void BenchBystanders(const std::filesystem::path& bin_dir, const std::filesystem::path& scratch);

}  // namespace nexus::bench
