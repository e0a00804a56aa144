#include "base/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <thread>

namespace nexus {
namespace {

using Path = std::filesystem::path;
using Limit = std::optional<uint64_t>;

constexpr const char* kMembership = "/proc/self/cgroup";
constexpr const char* kMount = "/sys/fs/cgroup";

// `read` is given a group's directory, and whether that is in the unified hierarchy (version 2).
Limit TightestLimit(const Path& membership, const Path& mount, const std::string& controller,
                    Limit (*read)(const Path& directory, bool unified)) {
  Limit tightest;
  std::ifstream lines(membership);
  std::string hierarchy, controllers, group;
  while (std::getline(lines, hierarchy, ':') && std::getline(lines, controllers, ':') &&
         std::getline(lines, group)) {
    const bool unified = controllers.empty();
    const bool has_controller =
        ("," + controllers + ",").find("," + controller + ",") != std::string::npos;
    if (!unified && !has_controller) continue;
    const Path root = unified ? mount : mount / controller;
    for (Path path = Path(group).relative_path();; path = path.parent_path()) {
      if (const Limit limit = read(root / path, unified)) {
        tightest = std::min(*limit, tightest.value_or(*limit));
      }
      if (path.empty()) break;
    }
  }
  return tightest;
}

// In both, a group with no limit says "max", which is no number, or -1.

Limit ReadMemoryLimit(const Path& directory, bool unified) {
  std::ifstream file(directory / (unified ? "memory.max" : "memory.limit_in_bytes"));
  uint64_t limit = 0;
  return file >> limit ? Limit(limit) : std::nullopt;
}

Limit ReadCoreLimit(const Path& directory, bool unified) {
  int64_t quota = 0;
  int64_t period = 0;
  if (unified) {
    std::ifstream(directory / "cpu.max") >> quota >> period;
  } else {
    std::ifstream(directory / "cpu.cfs_quota_us") >> quota;
    std::ifstream(directory / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return (quota + period - 1) / period;
}

unsigned AffinityCores() {
  cpu_set_t allowed;
  // It fails on a machine with more cores than the set has bits.
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
    return std::thread::hardware_concurrency();
  }
  return CPU_COUNT(&allowed);
}

}  // namespace

Limit ControlGroupMemoryLimit(const Path& membership, const Path& mount) {
  return TightestLimit(membership, mount, "memory", ReadMemoryLimit);
}

Limit ControlGroupCoreLimit(const Path& membership, const Path& mount) {
  return TightestLimit(membership, mount, "cpu", ReadCoreLimit);
}

uint64_t UsableMemoryBytes() {
  const uint64_t machine =
      static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  return std::min(machine, ControlGroupMemoryLimit(kMembership, kMount).value_or(machine));
}

unsigned UsableCores() {
  static const auto kCores = [] {
    const uint64_t allowed = std::max(1U, AffinityCores());
    return static_cast<unsigned>(
        std::min(allowed, ControlGroupCoreLimit(kMembership, kMount).value_or(allowed)));
  }();
  return kCores;
}

}  // namespace nexus
