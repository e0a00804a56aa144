#include "config/machine_memory.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace nexus::config {

std::optional<uint64_t> ControlGroupMemoryLimit(const std::filesystem::path& membership,
                                                const std::filesystem::path& mount) {
  std::optional<uint64_t> tightest;
  std::ifstream lines(membership);
  std::string hierarchy, controllers, group;
  while (std::getline(lines, hierarchy, ':') && std::getline(lines, controllers, ':') &&
         std::getline(lines, group)) {
    const bool unified = controllers.empty();
    if (!unified && controllers != "memory") continue;
    for (auto path = std::filesystem::path(group).relative_path();; path = path.parent_path()) {
      std::ifstream file(unified ? mount / path / "memory.max"
                                 : mount / "memory" / path / "memory.limit_in_bytes");
      // A group with no limit says "max", which is no number.
      if (uint64_t limit = 0; file >> limit) tightest = std::min(limit, tightest.value_or(limit));
      if (path.empty()) break;
    }
  }
  return tightest;
}

uint64_t UsableMemoryBytes() {
  const uint64_t machine =
      static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  return std::min(machine,
                  ControlGroupMemoryLimit("/proc/self/cgroup", "/sys/fs/cgroup").value_or(machine));
}

}  // namespace nexus::config
