#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace nexus::config {

// The machine's memory, or the limit of this process's control group if that is less.
uint64_t UsableMemoryBytes();

// The tightest limit on the groups that `membership` (/proc/self/cgroup) lists and on their
// ancestors, under `mount` (/sys/fs/cgroup), in either version of the hierarchy.
std::optional<uint64_t> ControlGroupMemoryLimit(const std::filesystem::path& membership,
                                                const std::filesystem::path& mount);

}  // namespace nexus::config
