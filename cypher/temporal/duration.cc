#include "cypher/temporal/duration.h"

#include <array>
#include <cmath>

#include "cypher/temporal/names.h"

namespace nexus::cypher::temporal {
namespace {

Error TooLong() {
  return Error(ErrorCode::kArithmeticError,
               "The duration is too long: its seconds must fit an INTEGER.")
      .Because("NumberOutOfRange");
}

int64_t Narrow(Wide number) {
  if (number < INT64_MIN || number > INT64_MAX) throw TooLong();
  return static_cast<int64_t>(number);
}

Wide WholePart(double number) {
  if (!(std::abs(number) < 0x1p100)) throw TooLong();
  return static_cast<Wide>(number);
}

struct DurationUnit {
  std::string_view name;
  size_t part;  // Months, days, seconds or nanoseconds.
  int64_t size;
};

constexpr auto kDurationUnits = std::to_array<DurationUnit>({
    {"years", 0, 12},
    {"quarters", 0, 3},
    {"months", 0, 1},
    {"weeks", 1, 7},
    {"days", 1, 1},
    {"hours", 2, 3600},
    {"minutes", 2, 60},
    {"seconds", 2, 1},
    {"milliseconds", 3, 1'000'000},
    {"microseconds", 3, 1000},
    {"nanoseconds", 3, 1},
});

}  // namespace

Duration MakeDuration(Wide months, Wide days, Wide seconds, Wide nanos) {
  const Duration duration{Narrow(months), Narrow(days),
                          Narrow(seconds + FloorDivide(nanos, kNanosPerSecond)),
                          static_cast<int32_t>(FloorModulo(nanos, kNanosPerSecond))};
  Narrow(months * kSecondsPerMonth + days * kSecondsPerDay + duration.seconds);
  return duration;
}

Duration ApproximateDuration(double months, double days, double seconds, double nanos) {
  // In nanoseconds, where the usual fractions are whole numbers.
  const auto fraction = [](double amount, double nanos_each) {
    return amount * nanos_each - std::trunc(amount) * nanos_each;
  };
  days += fraction(months, double{kSecondsPerMonth} * kNanosPerSecond) / kNanosPerDay;
  seconds += fraction(days, kNanosPerDay) / kNanosPerSecond;
  nanos += fraction(seconds, kNanosPerSecond);
  return MakeDuration(WholePart(months), WholePart(days), WholePart(seconds), WholePart(nanos));
}

Duration DurationFromMap(std::span<const Entry> fields) {
  std::array<Wide, 4> exact{};
  std::array<double, 4> rough{};
  bool is_exact = true;
  for (const auto& [key, value] : fields) {
    const DurationUnit& unit = Named(kDurationUnits, key, "A duration has no field");
    if (!value.is_number()) {
      throw Error(ErrorCode::kInvalidArgument, "A duration's {} must be a number, not {}.",
                  unit.name, KindName(value.kind()))
          .Because("InvalidArgumentType");
    }
    is_exact &= value.is(Kind::kInteger);
    if (is_exact) exact[unit.part] += Wide{value.integer()} * unit.size;
    rough[unit.part] += value.number() * static_cast<double>(unit.size);
  }
  return is_exact ? MakeDuration(exact[0], exact[1], exact[2], exact[3])
                  : ApproximateDuration(rough[0], rough[1], rough[2], rough[3]);
}

Duration AddDurations(const Duration& left, const Duration& right, int64_t times) {
  const auto add = [&](int64_t a, int64_t b) { return a + Wide{b} * times; };
  return MakeDuration(add(left.months, right.months), add(left.days, right.days),
                      add(left.seconds, right.seconds), add(left.nanos, right.nanos));
}

Duration MultiplyDuration(const Duration& duration, const Datum& factor) {
  if (factor.is(Kind::kInteger)) {
    const Wide times = factor.integer();
    return MakeDuration(times * duration.months, times * duration.days, times * duration.seconds,
                        times * duration.nanos);
  }
  const auto times = [&](int64_t part) { return static_cast<double>(part) * factor.number(); };
  return ApproximateDuration(times(duration.months), times(duration.days), times(duration.seconds),
                             times(duration.nanos));
}

Duration DivideDuration(const Duration& duration, double divisor) {
  const auto share = [&](int64_t part) { return static_cast<double>(part) / divisor; };
  return ApproximateDuration(share(duration.months), share(duration.days), share(duration.seconds),
                             share(duration.nanos));
}

}  // namespace nexus::cypher::temporal
