#include "cypher/functions/aggregate.h"

#include <cmath>

#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/name_table.h"
#include "cypher/functions/sum_state.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

using Groups = std::span<const uint32_t>;
using Columns = std::span<const Column* const>;

template <typename State>
constexpr bool kMerges = requires(State state) { state.Merge(state); };

// An aggregator whose state for a group is a `State`, which has Add(value) and Finish(). It may
// also have AddInteger and AddFloat, for columns of bare numbers, and Merge(state).
template <typename State>
class PerGroup final : public Aggregator {
 public:
  void Resize(size_t group_count) override { states_.resize(group_count); }

  void Add(Groups groups, Columns arguments) override {
    const Column& values = *arguments[0];
    if constexpr (requires(State state) { state.AddInteger(0); }) {
      if (values.HoldsWords(Kind::kInteger)) {
        const uint64_t* word = values.words().data();
        if (states_.size() == 1) {
          // As a local, it can stay in registers.
          State only = std::move(states_[0]);
          for (size_t row = 0; row < groups.size(); ++row) {
            only.AddInteger(static_cast<int64_t>(word[row]));
          }
          states_[0] = std::move(only);
          return;
        }
        for (const uint32_t group : groups)
          states_[group].AddInteger(static_cast<int64_t>(*word++));
        return;
      }
      if (values.HoldsWords(Kind::kFloat)) {
        const uint64_t* word = values.words().data();
        for (const uint32_t group : groups) states_[group].AddFloat(std::bit_cast<double>(*word++));
        return;
      }
    }
    Datum scratch;
    for (size_t row = 0; row < groups.size(); ++row) {
      const Datum& value = values.Peek(row, scratch);
      if (value.is_null()) continue;
      if constexpr (requires(State state) { state.Add(value, value); }) {
        states_[groups[row]].Add(value, (*arguments[1])[row]);
      } else {
        states_[groups[row]].Add(value);
      }
    }
  }

  void AddWeighted(Groups groups, const Column& values, std::span<const int64_t> weights) override {
    if constexpr (std::is_base_of_v<SumState, State>) {
      Datum scratch;
      for (size_t row = 0; row < groups.size(); ++row) {
        const Datum& value = values.Peek(row, scratch);
        if (!value.is_null()) states_[groups[row]].Add(value, weights[row]);
      }
    } else {
      NEXUS_ASSERT(false);
    }
  }

  size_t bytes_per_group() const override { return sizeof(State); }

  void Merge(Aggregator& other, Groups groups) override {
    if constexpr (kMerges<State>) {
      const State* theirs = static_cast<PerGroup&>(other).states_.data();
      for (const uint32_t group : groups) states_[group].Merge(*theirs++);
    } else {
      NEXUS_ASSERT(false);
    }
  }

  // It frees the values that the group kept.
  Datum Finish(uint32_t group) override { return std::exchange(states_[group], State()).Finish(); }

 private:
  Buffer<State> states_;
};

class Count final : public Aggregator {
 public:
  void Resize(size_t group_count) override { counts_.resize(group_count); }

  void Add(Groups groups, Columns arguments) override {
    const Column& values = *arguments[0];
    if (values.holds_words() && counts_.size() == 1) {
      counts_[0] += std::ssize(groups);
    } else if (values.holds_words()) {
      for (const uint32_t group : groups) ++counts_[group];
    } else {
      Datum scratch;
      for (size_t row = 0; row < groups.size(); ++row) {
        if (!values.Peek(row, scratch).is_null()) ++counts_[groups[row]];
      }
    }
  }

  void AddWeighted(Groups groups, const Column& values, std::span<const int64_t> weights) override {
    Datum scratch;
    for (size_t row = 0; row < groups.size(); ++row) {
      if (!values.Peek(row, scratch).is_null()) AddTo(groups[row], weights[row]);
    }
  }

  void Merge(Aggregator& other, Groups groups) override {
    const int64_t* theirs = static_cast<Count&>(other).counts_.data();
    for (const uint32_t group : groups) AddTo(group, *theirs++);
  }

  size_t bytes_per_group() const override { return sizeof(int64_t); }

  Datum Finish(uint32_t group) override { return Datum::Integer(counts_[group]); }

 private:
  void AddTo(uint32_t group, int64_t count) {
    if (__builtin_add_overflow(counts_[group], count, &counts_[group]))
      throw IntegerOverflow("count()");
  }

  Buffer<int64_t> counts_;
};

struct Collection {
  void Add(const Datum& value) { items.push_back(value); }
  Datum Finish() { return Datum::List(std::move(items)); }

  Items items;
};

template <bool kLargest>
class Extreme {
 public:
  void AddInteger(int64_t value) {
    if (!best_.is(Kind::kInteger)) return Add(Datum::Integer(value));
    if (kLargest ? value > best_.integer() : value < best_.integer()) best_ = Datum::Integer(value);
  }
  void AddFloat(double value) {
    const bool is_no_better =
        best_.is(Kind::kFloat) && (kLargest ? value <= best_.number() : value >= best_.number());
    if (!is_no_better) Add(Datum::Float(value));
  }
  void Add(const Datum& value) {
    if (best_.is_null() || (kLargest ? Order(value, best_) > 0 : Order(value, best_) < 0))
      best_ = value;
  }
  void Merge(const Extreme& other) {
    if (!other.best_.is_null()) Add(other.best_);
  }
  Datum Finish() { return std::move(best_); }

 private:
  Datum best_;
};

template <bool kAverage>
struct SumOrMean : SumState {
  SumOrMean() : SumState{kAverage} {}
};

double Number(const Datum& value, std::string_view what) {
  if (value.is_number()) return value.number();
  throw WrongType("{} must be a number, not {}.", what, KindName(value.kind()));
}

// By Welford's method, which needs one pass and does not cancel.
template <bool kOfSample>
class Deviation {
 public:
  void AddInteger(int64_t value) { AddFloat(static_cast<double>(value)); }
  void AddFloat(double value) {
    const double distance = value - mean_;
    mean_ += distance / ++count_;
    squares_ += distance * (value - mean_);
  }
  void Add(const Datum& value) { AddFloat(Number(value, "Each value of a standard deviation")); }
  void Merge(const Deviation& other) {
    if (other.count_ == 0) return;
    const double distance = other.mean_ - mean_;
    const double share = other.count_ / (count_ + other.count_);
    squares_ += other.squares_ + distance * distance * count_ * share;
    mean_ += distance * share;
    count_ += other.count_;
  }
  Datum Finish() const {
    if (count_ == 0) return {};
    return Datum::Float(count_ < 2 ? 0 : std::sqrt(squares_ / (kOfSample ? count_ - 1 : count_)));
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

template <bool kInterpolates>
class Percentile {
 public:
  void Add(const Datum& value, const Datum& percentile) {
    Number(value, "Each value of a percentile");
    const double share = Number(percentile, "A percentile");
    if (!(share >= 0 && share <= 1))
      throw OutOfRange("A percentile must be from 0.0 to 1.0, not {}.", share);
    if (values_.empty()) share_ = share;
    values_.push_back(value);
  }

  void Merge(const Percentile& other) {
    if (values_.empty()) share_ = other.share_;
    values_.insert(values_.end(), other.values_.begin(), other.values_.end());
  }

  Datum Finish() {
    if (values_.empty()) return {};
    const auto count = static_cast<double>(values_.size());
    if (!kInterpolates) return Ranked(std::max(0.0, std::ceil(share_ * count) - 1));
    const double rank = share_ * (count - 1);
    const double below = std::floor(rank);
    if (rank == below) return Ranked(rank);
    return Datum::Float(Ranked(below).number() * (below + 1 - rank) +
                        Ranked(below + 1).number() * (rank - below));
  }

 private:
  Datum Ranked(double rank) {
    const auto place = values_.begin() + static_cast<ptrdiff_t>(rank);
    std::nth_element(values_.begin(), place, values_.end(),
                     [](const Datum& left, const Datum& right) {
                       return left.is(Kind::kInteger) && right.is(Kind::kInteger)
                                  ? left.integer() < right.integer()
                                  : Order(left, right) < 0;
                     });
    return *place;
  }

  Items values_;
  double share_ = 0;
};

template <typename State>
std::unique_ptr<Aggregator> Make() {
  return std::make_unique<PerGroup<State>>();
}

std::vector<Aggregate> Aggregates() {
  using namespace types;
  const Parameter any{"input", kAny};
  const Parameter number{"input", kNumber};
  const Parameter amount{"input", kNumber | kDuration};
  const Parameter percentile{"percentile", kNumber};
  return {
      {"count",
       {any},
       kInteger,
       "The number of values that are not null.",
       []() -> std::unique_ptr<Aggregator> { return std::make_unique<Count>(); },
       Aggregate::kMerges | Aggregate::kTakesWeights},
      {"collect",
       {any},
       kList,
       "The values that are not null, as a list.",
       Make<Collection>,
       Aggregate::kKeepsValues},
      {"min",
       {any},
       kAny,
       "The value that ORDER BY would put first.",
       Make<Extreme<false>>,
       Aggregate::kMerges},
      {"max",
       {any},
       kAny,
       "The value that ORDER BY would put last, null apart.",
       Make<Extreme<true>>,
       Aggregate::kMerges},
      {"sum",
       {amount},
       kNumber | kDuration,
       "The sum of numbers or durations.",
       Make<SumOrMean<false>>,
       Aggregate::kMerges | Aggregate::kTakesWeights},
      {"avg",
       {amount},
       kFloat | kDuration,
       "The mean of numbers or durations.",
       Make<SumOrMean<true>>,
       Aggregate::kMerges | Aggregate::kTakesWeights},
      {"stDev",
       {number},
       kFloat,
       "The standard deviation of a sample.",
       Make<Deviation<true>>,
       Aggregate::kMerges},
      {"stDevP",
       {number},
       kFloat,
       "The standard deviation of a whole population.",
       Make<Deviation<false>>,
       Aggregate::kMerges},
      {"percentileCont",
       {number, percentile},
       kNumber,
       "The value at a percentile from 0 to 1, between the two nearest.",
       Make<Percentile<true>>,
       Aggregate::kMerges | Aggregate::kKeepsValues},
      {"percentileDisc",
       {number, percentile},
       kNumber,
       "The first value at or past a percentile from 0 to 1.",
       Make<Percentile<false>>,
       Aggregate::kMerges | Aggregate::kKeepsValues},
  };
}

const NameTable<Aggregate>& AggregateTable() {
  static const NameTable<Aggregate> table([] {
    std::vector<Aggregate> all;
    for (const auto group : {Aggregates, ApocAggregates, GdsAggregates})
      std::ranges::move(group(), std::back_inserter(all));
    return all;
  }());
  return table;
}

}  // namespace

std::span<const Aggregate> AllAggregates() { return AggregateTable().rows(); }

const Aggregate* FindAggregate(std::string_view name) { return AggregateTable().Find(name); }

}  // namespace nexus::cypher
