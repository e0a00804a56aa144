// Random transactions in Cypher, over lists and over sets that are read through a label, an index
// range, a neighbour list, a relationship type, a full-text search or a uniqueness constraint.
#pragma once

#include <functional>
#include <random>

#include "tests/serializability/checker/history.h"

namespace nexus::test {

// Runs a statement, and returns the first column.
using RunStatement = std::function<Integers(const std::string&)>;

// Each statement of these two needs a transaction of its own. The second may be repeated.
void CreateCheckerSchema(const RunStatement& run);
void ResetCheckerGraph(const RunStatement& run);
FinalState ReadFinalState(const RunStatement& run);

class RandomTransaction {
 public:
  // Ids rise with time. Transactions with ids near each other race for the same unique keys.
  RandomTransaction(int64_t id, uint64_t seed);

  bool has_ended() const { return steps_left_ == 0 && (!has_written_ || has_mark_); }
  void Step(const RunStatement& run);

  RecordedTransaction record;

 private:
  int Below(int limit) { return static_cast<int>(random_() % limit); }
  int64_t NewValue() { return 10 * record.id + steps_left_; }
  void Write(Operation::Kind kind, int object, int64_t value);
  void ReadSet(const RunStatement& run);
  bool RemoveWhatWasSeen(const RunStatement& run);
  void Claim(const RunStatement& run);

  std::mt19937_64 random_;
  int steps_left_;
  int family_;  // Most of its steps keep to one kind of object, so that few conflicts hide another.
  bool has_written_ = false;
  bool has_mark_ = false;
};

}  // namespace nexus::test
