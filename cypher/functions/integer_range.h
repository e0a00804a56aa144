#pragma once

#include "cypher/temporal/calendar.h"
#include "cypher/value/datum.h"

namespace nexus::cypher {

// The integers of range(), for those who need no list of them.
class IntegerRange {
 public:
  // Takes range()'s arguments, and throws its errors.
  explicit IntegerRange(std::span<const Datum> arguments);

  // Throws kLimitExceeded if it is past the largest integer.
  int64_t size() const;
  // For a loop, which never gets that far.
  int64_t size_or_max() const {
    return size_ < INT64_MAX ? static_cast<int64_t>(size_) : INT64_MAX;
  }
  Datum operator[](uint64_t position) const {
    return Datum::OfWord(Kind::kInteger, first_ + position * step_);
  }

 private:
  uint64_t first_ = 0;
  uint64_t step_ = 0;
  temporal::Wide size_ = 0;
};

}  // namespace nexus::cypher
