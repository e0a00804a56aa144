#pragma once

#include <string>

namespace nexus::cypher {

// The fewest decimal digits that read back as a float's magnitude, which is 0.digits * 10^point.
struct Decimal {
  // It must be finite.
  explicit Decimal(double number);

  std::string digits;
  int point = 0;
};

}  // namespace nexus::cypher
