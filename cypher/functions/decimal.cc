#include "cypher/functions/decimal.h"

#include <charconv>
#include <cmath>

namespace nexus::cypher {

Decimal::Decimal(double number) {
  char buffer[32];
  char* end =
      std::to_chars(buffer, std::end(buffer), std::abs(number), std::chars_format::scientific).ptr;
  const char* next = buffer;
  for (; *next != 'e'; ++next) {
    if (*next != '.') digits += *next;
  }
  std::from_chars(next + (next[1] == '+' ? 2 : 1), end, point);
  ++point;
}

}  // namespace nexus::cypher
