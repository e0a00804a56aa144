#pragma once

#include "cypher/temporal/calendar.h"
#include "cypher/value/datum.h"

namespace nexus::cypher {

// The state of sum() or avg(). Integers are summed exactly, so their order cannot matter.
struct SumState {
  void AddInteger(int64_t value) {
    integers += value;
    ++integer_count;
  }
  void AddFloat(double value) {
    floats += value;
    ++float_count;
  }
  // Adds it so many times. With -1, it takes away a value that was added.
  void Add(const Datum& value, int64_t times = 1);
  void Merge(const SumState& other);
  Datum Finish() const;

  bool is_average = false;
  double floats = 0;
  temporal::Wide integers = 0;
  int64_t integer_count = 0;
  int64_t float_count = 0;
  int64_t duration_count = 0;
  Datum durations;
};

}  // namespace nexus::cypher
