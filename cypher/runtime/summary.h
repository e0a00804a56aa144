// What a query tells of itself once it has ended.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace nexus::cypher {

struct UpdateCounts {
  bool operator==(const UpdateCounts&) const = default;
  UpdateCounts& operator+=(const UpdateCounts& other);

  uint64_t nodes_created = 0;
  uint64_t nodes_deleted = 0;
  uint64_t relationships_created = 0;
  uint64_t relationships_deleted = 0;
  uint64_t properties_set = 0;  // Removals too.
  uint64_t labels_added = 0;
  uint64_t labels_removed = 0;
  uint64_t indexes_added = 0;
  uint64_t indexes_removed = 0;
  uint64_t constraints_added = 0;
  uint64_t constraints_removed = 0;
  uint64_t system_updates = 0;
};

inline UpdateCounts& UpdateCounts::operator+=(const UpdateCounts& other) {
  using Counts = std::array<uint64_t, sizeof(UpdateCounts) / sizeof(uint64_t)>;
  auto sums = std::bit_cast<Counts>(*this);
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += std::bit_cast<Counts>(other)[i];
  return *this = std::bit_cast<UpdateCounts>(sums);
}

struct Warning {
  std::string code;  // Stable: "UnknownLabel", "UnknownRelationshipType", "UnknownPropertyKey".
  std::string message;
  std::optional<uint32_t> offset;  // In bytes, into the query's text.
};

// One operator of a plan. A list of them is a tree in pre-order: each step feeds the nearest
// earlier one of its depth, and a deeper run is a subplan of the step before it.
struct PlanStep {
  uint32_t depth = 0;
  bool begins_subplan = false;
  std::string name;
  std::string details;
  double estimated_rows = 0;
  // Under PROFILE. The time includes that of its subplans.
  std::optional<uint64_t> rows;
  std::optional<uint64_t> time_nanos;
  std::optional<uint64_t> memory_bytes;  // The most that it held at once, with its output batch.
};

struct Summary {
  static constexpr size_t kMaxWarnings = 20;

  UpdateCounts counts;
  std::vector<Warning> warnings;
  std::vector<PlanStep> plan;  // Under EXPLAIN and PROFILE.
  uint64_t peak_memory_bytes = 0;
};

}  // namespace nexus::cypher
