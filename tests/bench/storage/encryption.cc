#include <random>

#include "tests/bench/storage/measure.h"

namespace nexus::bench {
namespace {

void Compare(std::string_view name, const std::function<Contender(Database&)>& work,
             Database& encrypted, Database& plain, double count, double target) {
  const std::vector<double> seconds = Race({work(encrypted), work(plain)}, 31);
  Report(fmt::format("encrypted: {}", name), "not encrypted", count / seconds[0],
         count / seconds[1], "per second", target);
}

}  // namespace

void BenchEncryption(Database& encrypted, Database& plain) {
  constexpr uint64_t kReads = 300'000;
  constexpr uint64_t kLoneCommits = 300;
  const auto read = [](Database& database) { return ReadAges(database.GetSnapshot(), kReads); };
  const auto commit_alone = [](Database& database) -> Contender {
    return [&database](int round) {
      std::mt19937_64 random(round);
      for (uint64_t i = 0; i < kLoneCommits; ++i) ChangeAnAge(database, random).Commit();
      return uint64_t{0};
    };
  };
  Compare("cached point reads", read, encrypted, plain, kReads, 1 / 1.1);
  Compare("durable commits, one at a time", commit_alone, encrypted, plain, kLoneCommits, 1 / 1.2);
  Compare("durable commits, 64 in flight", CommitPipelined, encrypted, plain, kPipelinedCommits,
          1 / 1.2);
}

}  // namespace nexus::bench
