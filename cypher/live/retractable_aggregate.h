// Aggregates that support retraction: a value that was added can be removed again.
#pragma once

#include <map>

#include "cypher/functions/sum_state.h"
#include "cypher/logical/plan.h"
#include "cypher/value/compare.h"

namespace nexus::cypher::live {

// A multiset of equivalent values, such as 1 and 1.0. Its representative is always one of its
// current members.
class EquivalentValues {
 public:
  void Add(const Datum& value, int sign);
  bool empty() const { return counts_.empty(); }
  const Datum& representative() const { return counts_.front().first; }

 private:
  Buffer<std::pair<Datum, int64_t>> counts_;
};

// A sum that rounds only when it is read, so a retracted value leaves no rounding error.
class ExactSum {
 public:
  void Add(double value, int sign);
  double Rounded() const;

 private:
  // They ascend and share no bit. Their range is so wide that no sum of doubles overflows.
  Buffer<long double> parts_;
  int64_t nans_ = 0;
  int64_t infinities_ = 0;
  int64_t negative_infinities_ = 0;
};

// One aggregating call, for one group.
class RetractableAggregate {
 public:
  enum class Kind : uint8_t { kCount, kSum, kAverage, kMin, kMax };
  struct Shape {
    Kind kind{};
    bool distinct = false;
  };

  // Empty if the function does not support retraction.
  static std::optional<Kind> KindOf(const logical::Aggregation::Call& call);

  explicit RetractableAggregate(Shape shape)
      : shape_(shape), total_{shape.kind == Kind::kAverage} {}

  // `sign` is 1, or -1 for a value that was added before.
  void Add(const Datum& value, int sign);
  Datum Result() const;

 private:
  struct Less {
    bool operator()(const Datum& left, const Datum& right) const { return Order(left, right) < 0; }
  };

  void Accumulate(const Datum& value, int sign);

  Shape shape_;
  int64_t count_ = 0;
  SumState total_;
  ExactSum floats_;
  // For DISTINCT, min and max.
  std::map<Datum, EquivalentValues, Less, Charged<std::pair<const Datum, EquivalentValues>>>
      values_;
};

}  // namespace nexus::cypher::live
