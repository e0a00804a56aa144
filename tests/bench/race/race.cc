#include "tests/bench/race/race.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <stdexcept>

namespace nexus::bench {

std::vector<double> Race(const std::vector<Contender>& contenders, int rounds) {
  using Clock = std::chrono::steady_clock;
  std::vector<std::vector<double>> times(contenders.size());
  for (int round = 0; round < rounds; ++round) {
    std::optional<uint64_t> agreed;
    for (size_t i = 0; i < contenders.size(); ++i) {
      const Clock::time_point start = Clock::now();
      const uint64_t answer = contenders[i](round);
      times[i].push_back(std::chrono::duration<double>(Clock::now() - start).count());
      if (agreed.value_or(answer) != answer) throw std::runtime_error("The answers differ.");
      agreed = answer;
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& seconds : times) {
    std::ranges::sort(seconds);
    medians.push_back(seconds[seconds.size() / 2]);
  }
  return medians;
}

void Report(std::string_view name, std::string_view peer, double ours, double theirs,
            std::string_view unit, double target) {
  fmt::print(R"({{"name": "{}", "peer": "{}", "ours": {:.4g}, "theirs": {:.4g}, "unit": "{}", )"
             R"("ratio": {:.3f}, "target": {:.3f}}})"
             "\n",
             name, peer, ours, theirs, unit, ours / theirs, target);
}

}  // namespace nexus::bench
