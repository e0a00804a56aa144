// apoc.agg. Each state has Add, which gets a row's arguments, and Finish.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "cypher/functions/text.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"

namespace nexus::cypher::apoc {
namespace {

template <typename State>
class StateOfEachGroup final : public Aggregator {
 public:
  void Resize(size_t group_count) override { states_.resize(group_count); }

  void Add(std::span<const uint32_t> groups, std::span<const Column* const> arguments) override {
    // What is left out stays null.
    std::array<Datum, 3> in;
    for (size_t row = 0; row < groups.size(); ++row) {
      for (size_t i = 0; i < arguments.size(); ++i) in[i] = (*arguments[i])[row];
      if (!in[0].is_null()) states_[groups[row]].Add(in);
    }
  }

  void AddWeighted(std::span<const uint32_t>, const Column&, std::span<const int64_t>) override {
    NEXUS_ASSERT(false);
  }
  void Merge(Aggregator&, std::span<const uint32_t>) override { NEXUS_ASSERT(false); }
  Datum Finish(uint32_t group) override { return std::exchange(states_[group], {}).Finish(); }
  size_t bytes_per_group() const override { return sizeof(State); }

 private:
  Buffer<State> states_;
};

template <typename State>
std::unique_ptr<Aggregator> MakeStates() {
  return std::make_unique<StateOfEachGroup<State>>();
}

const Datum& RequireNumber(const Datum& value) {
  if (!value.is_number())
    throw WrongType("This aggregate takes numbers, not {}.", KindName(value.kind()));
  return value;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

int64_t WholeOr(const Datum& value, int64_t otherwise) {
  return value.is_null() ? otherwise : Truncated(RequireNumber(value));
}

// The place -1 is the last.
template <int64_t kDefaultPlace>
struct NthValue {
  void Add(Arguments in) {
    const int64_t place = WholeOr(in[1], kDefaultPlace);
    if (seen++ == place || place == -1) value = in[0];
  }
  Datum Finish() const { return value; }

  int64_t seen = 0;
  Datum value;
};

struct ValueSlice {
  void Add(Arguments in) {
    const int64_t most = WholeOr(in[2], -1);
    if (seen++ >= WholeOr(in[1], 0) && (most == -1 || std::ssize(values) < most))
      values.push_back(in[0]);
  }
  Datum Finish() { return Datum::List(std::move(values)); }

  int64_t seen = 0;
  Items values;
};

struct Product {
  void Add(Arguments in) {
    approximate *= RequireNumber(in[0]).number();
    is_exact = is_exact && in[0].is(Kind::kInteger) &&
               !__builtin_mul_overflow(exact, in[0].integer(), &exact);
    is_empty = false;
  }
  Datum Finish() const {
    return is_empty   ? Datum::Float(0)
           : is_exact ? Datum::Integer(exact)
                      : Datum::Float(approximate);
  }

  int64_t exact = 1;
  double approximate = 1;
  bool is_exact = true;
  bool is_empty = true;
};

struct SortedNumbers {
  void Add(Arguments in) {
    numbers.push_back(RequireNumber(in[0]));
    if (!in[1].is_null() && !in[1].is(Kind::kList))
      throw WrongType("The percentiles must be a LIST<FLOAT>.");
    shares = in[1];
  }

  void Sort() {
    std::ranges::sort(numbers,
                      [](const Datum& left, const Datum& right) { return Order(left, right) < 0; });
  }

  Items Shares() const {
    if (!shares.is_null()) return {shares.list().begin(), shares.list().end()};
    Items usual;
    for (const double share : {0.5, 0.75, 0.9, 0.95, 0.99}) usual.push_back(Datum::Float(share));
    return usual;
  }

  // The least number with that share of all at or below it.
  Datum At(const Datum& share) const {
    if (numbers.empty() || share.is_null()) return {};
    const auto count = static_cast<double>(numbers.size());
    const double rank = std::ceil(std::nextafter(RequireNumber(share).number(), 0.0) * count);
    return numbers[rank > 1 ? static_cast<size_t>(std::min(rank, count)) - 1 : 0];
  }

  Items numbers;
  Datum shares;
};

struct Median : SortedNumbers {
  void Add(Arguments in) {
    if (in[0].is_number()) numbers.push_back(in[0]);
  }
  Datum Finish() {
    if (numbers.empty()) return {};
    Sort();
    return Datum::Float(std::midpoint(numbers[(numbers.size() - 1) / 2].number(),
                                      numbers[numbers.size() / 2].number()));
  }
};

struct Percentiles : SortedNumbers {
  Datum Finish() {
    Sort();
    Items values;
    for (const Datum& share : Shares()) values.push_back(At(share));
    return Datum::List(std::move(values));
  }
};

struct NumberSummary : SortedNumbers {
  Datum Finish() {
    Sort();
    const auto count = static_cast<double>(std::max<size_t>(numbers.size(), 1));
    double sum = 0;
    double least_above_zero = 0x1p63;
    for (const Datum& number : numbers) {
      sum += number.number();
      if (number.number() > 0) least_above_zero = std::min(least_above_zero, number.number());
    }
    double squares = 0;
    for (const Datum& number : numbers) squares += std::pow(number.number() - sum / count, 2);
    Entries entries{
        {"min", At(Datum::Float(0))},        {"max", At(Datum::Float(1))},
        {"total", Count(numbers.size())},    {"minNonZero", Datum::Float(least_above_zero)},
        {"mean", Datum::Float(sum / count)}, {"stdev", Datum::Float(std::sqrt(squares / count))}};
    for (const Datum& share : numbers.empty() ? Items() : Shares())
      entries.push_back({LiteralText(share), At(share)});
    return Datum::Map(std::move(entries));
  }
};

template <bool kIsGreatest>
struct ExtremeItems {
  void Add(Arguments in) {
    if (in[1].is_null()) return;
    const std::weak_ordering order = Order(in[1], value);
    if (value.is_null() || (kIsGreatest ? order > 0 : order < 0)) {
      value = in[1];
      items.clear();
    } else if (order != 0) {
      return;
    }
    if (items.size() < static_cast<size_t>(WholeOr(in[2], -1))) items.push_back(in[0]);
  }
  Datum Finish() {
    return Datum::Map({{"items", Datum::List(std::move(items))}, {"value", value}});
  }

  Datum value;
  Items items;
};

struct DistinctEntities {
  void Add(Arguments in) { Visit(in[0]); }
  void Visit(const Datum& value) {
    if (value.is(Kind::kNode)) nodes.Add(value);
    if (value.is(Kind::kRelationship)) relationships.Add(value);
    if (value.is(Kind::kPath)) Visit(Datum::List(PathElements(value.path())));
    if (value.is(Kind::kList)) {
      for (const Datum& item : value.list()) Visit(item);
    } else if (value.is(Kind::kMap)) {
      for (const Entry& entry : value.map()) Visit(entry.value);
    }
  }
  Datum Finish() const {
    return Datum::Map(
        {{"nodes", ListOf(nodes.values())}, {"relationships", ListOf(relationships.values())}});
  }

  Tally nodes;
  Tally relationships;
};

}  // namespace

std::vector<Aggregate> Aggregates() {
  using namespace types;
  const Parameter value{"value", kAny};
  const Parameter number{"value", kNumber};
  const Parameter shares{"percentiles", Type::ListOf(kNumber), Parameter::kOptional};
  const std::vector<Parameter> ranked{
      {"item", kAny}, value, {"groupLimit", kNumber, Parameter::kOptional}};
  constexpr uint8_t kKeeps = Aggregate::kKeepsValues;
  return {
      {"apoc.agg.first", {value}, kAny, "The first value.", MakeStates<NthValue<0>>},
      {"apoc.agg.last", {value}, kAny, "The last value.", MakeStates<NthValue<-1>>},
      {"apoc.agg.nth",
       {value, {"offset", kNumber}},
       kAny,
       "The value at a place, from 0.",
       MakeStates<NthValue<0>>},
      {"apoc.agg.slice",
       {value, {"from", kNumber, Parameter::kOptional}, {"to", kNumber, Parameter::kOptional}},
       kList,
       "So many values, from a place on.",
       MakeStates<ValueSlice>,
       kKeeps},
      {"apoc.agg.product", {number}, kNumber, "The product.", MakeStates<Product>},
      {"apoc.agg.median", {value}, kAny, "The median of the numbers.", MakeStates<Median>, kKeeps},
      {"apoc.agg.percentiles",
       {number, shares},
       kList,
       "The number at each of some percentiles.",
       MakeStates<Percentiles>,
       kKeeps},
      {"apoc.agg.statistics",
       {number, shares},
       kMap,
       "The count, the extremes, the mean, the deviation and percentiles.",
       MakeStates<NumberSummary>,
       kKeeps},
      {"apoc.agg.maxItems", ranked, kAny, "The greatest value, and the items that have it.",
       MakeStates<ExtremeItems<true>>, kKeeps},
      {"apoc.agg.minItems", ranked, kAny, "The least value, and the items that have it.",
       MakeStates<ExtremeItems<false>>, kKeeps},
      {"apoc.agg.graph",
       {{"path", kAny}},
       kMap,
       "The distinct nodes and relationships within the values.",
       MakeStates<DistinctEntities>,
       kKeeps},
  };
}

}  // namespace nexus::cypher::apoc
