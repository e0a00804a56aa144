#include "cypher/functions/sum_state.h"

#include "cypher/functions/errors.h"
#include "cypher/temporal/duration.h"

namespace nexus::cypher {
namespace {

std::string_view NameOf(const SumState& total) { return total.is_average ? "avg()" : "sum()"; }

}  // namespace

void SumState::Add(const Datum& value, int64_t times) {
  // While the counts fit, so does the sum of the integers.
  if (int64_t all = 0;
      __builtin_add_overflow(integer_count + float_count + duration_count, times, &all)) {
    throw IntegerOverflow(NameOf(*this));
  }
  if (value.is(Kind::kInteger)) {
    integers += temporal::Wide{value.integer()} * times;
    integer_count += times;
  } else if (value.is(Kind::kFloat)) {
    floats += value.number() * static_cast<double>(times);
    float_count += times;
  } else if (value.is(Kind::kDuration)) {
    const Duration so_far = durations.is_null() ? Duration() : durations.duration();
    durations = Datum::Of(temporal::AddDurations(so_far, value.duration(), times));
    duration_count += times;
  } else {
    throw WrongType("{} takes numbers or durations, not a {}.", NameOf(*this),
                    KindName(value.kind()));
  }
}

void SumState::Merge(const SumState& other) {
  integers += other.integers;
  floats += other.floats;
  integer_count += other.integer_count;
  float_count += other.float_count;
  if (other.duration_count == 0) return;
  Add(other.durations);
  duration_count += other.duration_count - 1;
}

Datum SumState::Finish() const {
  const int64_t number_count = integer_count + float_count;
  if (duration_count > 0) {
    if (number_count > 0) throw WrongType("{} cannot mix numbers and durations.", NameOf(*this));
    if (!is_average) return durations;
    return Datum::Of(
        temporal::DivideDuration(durations.duration(), static_cast<double>(duration_count)));
  }
  const double sum = static_cast<double>(integers) + floats;
  if (is_average) {
    return number_count == 0 ? Datum() : Datum::Float(sum / static_cast<double>(number_count));
  }
  if (float_count > 0) return Datum::Float(sum);
  if (integers < INT64_MIN || integers > INT64_MAX) throw IntegerOverflow(NameOf(*this));
  return Datum::Integer(static_cast<int64_t>(integers));
}

}  // namespace nexus::cypher
