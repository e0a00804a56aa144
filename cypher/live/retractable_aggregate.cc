#include "cypher/live/retractable_aggregate.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace nexus::cypher::live {
namespace {

// Of two equivalent values.
bool IsIdentical(const Datum& left, const Datum& right) {
  if (left.kind() != right.kind()) return false;
  if (left.is(Kind::kFloat)) return left.word() == right.word();
  if (left.is(Kind::kMap)) {
    return std::ranges::equal(left.map(), right.map(), IsIdentical, &Entry::value, &Entry::value);
  }
  return !left.is(Kind::kList) || (left.is_vector() == right.is_vector() &&
                                   std::ranges::equal(left.list(), right.list(), IsIdentical));
}

}  // namespace

void EquivalentValues::Add(const Datum& value, int sign) {
  const auto found = std::ranges::find_if(
      counts_, [&](const auto& known) { return IsIdentical(known.first, value); });
  if (found == counts_.end()) {
    counts_.emplace_back(value, sign);
  } else if ((found->second += sign) == 0) {
    counts_.erase(found);
  }
}

void ExactSum::Add(double value, int sign) {
  if (!std::isfinite(value)) {
    (std::isnan(value) ? nans_ : value > 0 ? infinities_ : negative_infinities_) += sign;
    return;
  }
  long double carry = static_cast<long double>(value) * sign;
  size_t kept = 0;
  for (long double part : parts_) {
    if (std::abs(carry) < std::abs(part)) std::swap(carry, part);
    const long double rounded = carry + part;
    const long double lost = part - (rounded - carry);
    if (lost != 0) parts_[kept++] = lost;
    carry = rounded;
  }
  parts_.resize(kept);
  if (carry != 0) parts_.push_back(carry);
}

double ExactSum::Rounded() const {
  using Double = std::numeric_limits<double>;
  if (nans_ > 0 || (infinities_ > 0 && negative_infinities_ > 0)) return Double::quiet_NaN();
  if (infinities_ > 0) return Double::infinity();
  if (negative_infinities_ > 0) return -Double::infinity();
  return static_cast<double>(std::accumulate(parts_.begin(), parts_.end(), 0.0L));
}

std::optional<RetractableAggregate::Kind> RetractableAggregate::KindOf(
    const logical::Aggregation::Call& call) {
  constexpr std::array<std::string_view, 5> kNames{"count", "sum", "avg", "min", "max"};
  if (call.function == nullptr) return Kind::kCount;
  const auto* found = std::ranges::find(kNames, call.function->name);
  if (found == kNames.end()) return std::nullopt;
  return static_cast<Kind>(found - kNames.begin());
}

void RetractableAggregate::Add(const Datum& value, int sign) {
  if (value.is_null()) return;
  const bool is_extreme = shape_.kind == Kind::kMin || shape_.kind == Kind::kMax;
  if (!is_extreme && !shape_.distinct) return Accumulate(value, sign);
  const auto entry = values_.try_emplace(value).first;
  EquivalentValues& equivalents = entry->second;
  if (!is_extreme && !equivalents.empty()) Accumulate(equivalents.representative(), -1);
  equivalents.Add(value, sign);
  if (equivalents.empty()) {
    values_.erase(entry);
  } else if (!is_extreme) {
    Accumulate(equivalents.representative(), 1);
  }
}

void RetractableAggregate::Accumulate(const Datum& value, int sign) {
  count_ += sign;
  if (shape_.kind == Kind::kCount) return;
  total_.Add(value, sign);
  if (!value.is(cypher::Kind::kFloat)) return;
  floats_.Add(value.number(), sign);
  total_.floats = floats_.Rounded();
}

Datum RetractableAggregate::Result() const {
  if (shape_.kind == Kind::kCount) return Datum::Integer(count_);
  if (shape_.kind == Kind::kSum || shape_.kind == Kind::kAverage) return total_.Finish();
  if (values_.empty()) return {};
  return (shape_.kind == Kind::kMin ? *values_.begin() : *values_.rbegin()).second.representative();
}

}  // namespace nexus::cypher::live
