#include "cypher/procedures/gds/distribution.h"

#include <cmath>

namespace nexus::cypher::gds {

Datum DistributionOf(Array<double> values, bool are_counts, Meter& meter) {
  constexpr std::pair<const char*, uint64_t> kThousandths[] = {
      {"min", 0},    {"p1", 10},     {"p5", 50},   {"p10", 100}, {"p25", 250},
      {"p50", 500},  {"p75", 750},   {"p90", 900}, {"p95", 950}, {"p99", 990},
      {"p999", 999}, {"p100", 1000}, {"max", 1000}};
  if (values.empty()) values.push_back(0);
  const auto count = static_cast<double>(values.size());
  double sum = 0;
  for (const double value : values) sum += value;
  double squares = 0;
  for (const double value : values) squares += (value - sum / count) * (value - sum / count);
  Entries entries{{"mean", Datum::Float(sum / count)},
                  {"stdDev", Datum::Float(std::sqrt(squares / count))}};
  auto last = values.begin();
  for (const auto& [key, thousandths] : kThousandths) {
    const uint64_t rank = std::max<uint64_t>(1, (thousandths * values.size() + 999) / 1000);
    const auto place = values.begin() + static_cast<ptrdiff_t>(rank - 1);
    std::nth_element(last, place, values.end());
    meter.Tick(values.end() - std::exchange(last, place));
    entries.push_back(
        {key, are_counts ? Datum::Integer(static_cast<int64_t>(*place)) : Datum::Float(*place)});
  }
  return Datum::Map(std::move(entries));
}

}  // namespace nexus::cypher::gds
