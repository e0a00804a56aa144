#include "base/text/number_text.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace nexus {
namespace {

std::string WithPoint(std::string number) {
  if (number.find_first_of(".e") == std::string::npos) number += ".0";
  return number;
}

}  // namespace

std::string FormatFloat(double number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number > 0 ? "Infinity" : "-Infinity";
  return WithPoint(fmt::to_string(number));
}

std::string FormatFloat(float number) {
  if (std::isfinite(number)) {
    std::string text = WithPoint(fmt::to_string(number));
    // Rounding twice takes a few floats, such as 7.038531e-26, to their neighbour.
    if (static_cast<float>(ParseNumber<double>(text).value()) == number) return text;
  }
  return FormatFloat(static_cast<double>(number));
}

std::string FormatCount(uint64_t count) {
  std::string text = fmt::to_string(count);
  for (size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string FormatCount(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", FormatCount(count), noun, count == 1 ? "" : "s");
}

std::string FormatBytes(uint64_t bytes) {
  if (bytes < 1024) return fmt::format("{} B", bytes);
  constexpr std::array kUnits = {"KiB", "MiB", "GiB", "TiB"};
  double amount = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < kUnits.size(); ++unit) amount /= 1024;
  return fmt::format("{:.1f} {}", amount, kUnits[unit]);
}

}  // namespace nexus
