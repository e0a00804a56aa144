#pragma once

#include "cypher/value/datum.h"

namespace nexus::cypher {

// The integers of range(), for those who need no list of them.
class IntegerRange {
 public:
  // Takes range()'s arguments, and throws its errors.
  explicit IntegerRange(std::span<const Datum> arguments);

  int64_t size() const { return size_; }
  Datum operator[](uint64_t position) const {
    return Datum::OfWord(Kind::kInteger, first_ + position * step_);
  }

 private:
  uint64_t first_ = 0;
  uint64_t step_ = 0;
  int64_t size_ = 0;
};

}  // namespace nexus::cypher
