// How much of the machine this process may use.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace nexus {

// The machine's memory, or the limit of this process's control group if that is less.
uint64_t UsableMemoryBytes();

// The cores that this process's affinity mask allows, or its control group's CPU quota, rounded up,
// if that is less. At least 1. It is read once.
unsigned UsableCores();

// Each gives the tightest limit on the groups that `membership` (/proc/self/cgroup) lists and on
// their ancestors, under `mount` (/sys/fs/cgroup), in either version of the hierarchy.
std::optional<uint64_t> ControlGroupMemoryLimit(const std::filesystem::path& membership,
                                                const std::filesystem::path& mount);
std::optional<uint64_t> ControlGroupCoreLimit(const std::filesystem::path& membership,
                                              const std::filesystem::path& mount);

}  // namespace nexus
