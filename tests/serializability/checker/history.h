// What transactions did and saw, and the search for anomalies in that, after Adya's definitions and
// the Elle checker.
//
// There are two kinds of object. A list is only appended to, so its last state gives the order of
// its versions. A set is read through a predicate; each of its elements is added once and removed
// at most once.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace nexus::test {

using Integers = std::vector<int64_t>;

struct Operation {
  enum class Kind : uint8_t { kAppend, kReadList, kAdd, kRemove, kReadSet, kFind };

  Kind kind{};
  int object = 0;   // The number of a list, or of a set.
  Integers values;  // One, except in the reads of a whole object.
};

struct RecordedTransaction {
  enum class Outcome : uint8_t { kUnknown, kCommitted, kRolledBack };

  int64_t id = 0;
  std::vector<Operation> operations;
  Outcome outcome{};
  // Of its commit; or if it only read, of its snapshot. It tells whether an element that is absent
  // was gone already, or still to come.
  std::optional<uint64_t> epoch;
};

// The database after all of them.
struct FinalState {
  std::set<int64_t> writers;  // Each transaction that writes leaves a mark.
  std::map<int, Integers> lists;
  std::map<int, Integers> sets;
};

// Describes a lost or undue write, or a cycle of dependencies. Empty if the history is
// serializable.
std::string FindAnomaly(const std::vector<RecordedTransaction>& history,
                        const FinalState& final_state);

}  // namespace nexus::test
