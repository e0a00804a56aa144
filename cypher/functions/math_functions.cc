#include <absl/random/random.h>

#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "cypher/functions/decimal.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/temporal/names.h"

namespace nexus::cypher {
namespace {

template <double (*kFunction)(double)>
Function OfOneNumber(std::string_view name, std::string_view category,
                     std::string_view description) {
  return {name,
          {{"input", types::kNumber}},
          types::kFloat,
          category,
          description,
          [](Arguments in, Context&) { return Datum::Float(kFunction(in[0].number())); }};
}

double Cotangent(double angle) { return 1 / std::tan(angle); }
double Haversine(double angle) { return (1 - std::cos(angle)) / 2; }
double Degrees(double radians) { return radians * (180 / std::numbers::pi); }
double Radians(double degrees) { return degrees * (std::numbers::pi / 180); }

Datum Abs(Arguments in, Context&) {
  if (in[0].is(Kind::kFloat)) return Datum::Float(std::abs(in[0].number()));
  if (in[0].integer() == INT64_MIN) throw IntegerOverflow("abs()");
  return Datum::Integer(std::abs(in[0].integer()));
}

Datum Sign(Arguments in, Context&) {
  const double number = in[0].number();
  return Datum::Integer(number > 0 ? 1 : number < 0 ? -1 : 0);
}

// What is cut off, which is more than nothing.
struct Remainder {
  bool is_negative;
  bool follows_odd_digit;
  std::strong_ordering against_half;
};

struct RoundingMode {
  std::string_view name;
  bool (*rounds_away_from_zero)(Remainder);
};

constexpr auto kRoundingModes = std::to_array<RoundingMode>({
    {"HALF_UP", [](Remainder r) { return r.against_half >= 0; }},
    {"HALF_DOWN", [](Remainder r) { return r.against_half > 0; }},
    {"HALF_EVEN",
     [](Remainder r) { return r.against_half == 0 ? r.follows_odd_digit : r.against_half > 0; }},
    {"UP", [](Remainder) { return true; }},
    {"DOWN", [](Remainder) { return false; }},
    {"CEILING", [](Remainder r) { return !r.is_negative; }},
    {"FLOOR", [](Remainder r) { return r.is_negative; }},
    {"UNNECESSARY",
     [](Remainder) -> bool {
       throw Error(ErrorCode::kArithmeticError,
                   "The number needs rounding, but the mode is UNNECESSARY.");
     }},
});

// It rounds the number as it is written, so that 1.005 is a tie though its float is a little less.
double RoundDecimal(double number, int places, const RoundingMode& mode) {
  const Decimal decimal(number);
  const int kept = decimal.point + places;
  if (number == 0 || kept >= std::ssize(decimal.digits)) return number;
  uint64_t units = 0;
  for (int i = 0; i < kept; ++i) units = units * 10 + (decimal.digits[i] - '0');
  const auto against_half =
      kept < 0 ? std::strong_ordering::less : decimal.digits.substr(kept) <=> "5";
  if (mode.rounds_away_from_zero({number < 0, units % 2 == 1, against_half})) ++units;
  const std::string text = fmt::format("{}e-{}", units, places);
  double rounded = 0;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return std::copysign(rounded, number);
}

Datum Round(Arguments in, Context&) {
  constexpr double kMostPlaces = 400;
  const double number = in[0].number();
  const double places = in.size() > 1 ? std::trunc(in[1].number()) : 0;
  if (!(places >= 0)) throw OutOfRange("The precision of round() cannot be negative.");
  const RoundingMode& mode =
      in.size() > 2 ? Named(kRoundingModes, in[2].string(), "There is no rounding mode")
                    : kRoundingModes[0];
  if (!std::isfinite(number)) return in[0];
  // Adding zero drops the sign of a zero.
  if (places == 0 && in.size() < 3) {
    const double below = std::floor(number);
    return Datum::Float(below + (number - below >= 0.5 ? 1.0 : 0.0));
  }
  return Datum::Float(RoundDecimal(number, static_cast<int>(std::min(places, kMostPlaces)), mode) +
                      0.0);
}

Datum Random(Arguments, Context& context) {
  return Datum::Float(absl::Uniform(context.random(), 0.0, 1.0));
}

}  // namespace

std::vector<Function> MathFunctions() {
  using namespace types;
  constexpr std::string_view kNumeric = "Numeric";
  constexpr std::string_view kLogarithmic = "Logarithmic";
  constexpr std::string_view kTrigonometric = "Trigonometric";
  return {
      {"abs", {{"input", kNumber}}, kNumber, kNumeric, "The number without its sign.", Abs},
      {"sign", {{"input", kNumber}}, kInteger, kNumeric, "-1, 0 or 1, by the number's sign.", Sign},
      {"round",
       {{"value", kNumber},
        {"precision", kNumber, Parameter::kOptional},
        {"mode", kString, Parameter::kOptional}},
       kFloat,
       kNumeric,
       "The nearest number with that many decimal places.",
       Round},
      {"rand",
       {},
       kFloat,
       kNumeric,
       "A random number from 0 up to but not including 1.",
       Random,
       Function::kVolatile},
      {"isNaN",
       {{"input", kNumber}},
       kBoolean,
       kNumeric,
       "Whether the number is NaN.",
       [](Arguments in, Context&) { return Datum::Boolean(std::isnan(in[0].number())); }},
      OfOneNumber<::ceil>("ceil", kNumeric, "The number rounded up."),
      OfOneNumber<::floor>("floor", kNumeric, "The number rounded down."),
      {"e",
       {},
       kFloat,
       kLogarithmic,
       "The base of natural logarithms.",
       [](Arguments, Context&) { return Datum::Float(std::numbers::e); }},
      OfOneNumber<::exp>("exp", kLogarithmic, "e to the power of the number."),
      OfOneNumber<::log>("log", kLogarithmic, "The natural logarithm."),
      OfOneNumber<::log10>("log10", kLogarithmic, "The logarithm to base 10."),
      OfOneNumber<::sqrt>("sqrt", kLogarithmic, "The square root."),
      {"pi",
       {},
       kFloat,
       kTrigonometric,
       "Half a turn, in radians.",
       [](Arguments, Context&) { return Datum::Float(std::numbers::pi); }},
      OfOneNumber<::sin>("sin", kTrigonometric, "The sine of an angle in radians."),
      OfOneNumber<::cos>("cos", kTrigonometric, "The cosine of an angle in radians."),
      OfOneNumber<::tan>("tan", kTrigonometric, "The tangent of an angle in radians."),
      OfOneNumber<Cotangent>("cot", kTrigonometric, "The cotangent of an angle in radians."),
      OfOneNumber<Haversine>("haversin", kTrigonometric, "(1 - the cosine of an angle) / 2."),
      OfOneNumber<::asin>("asin", kTrigonometric, "The angle with that sine."),
      OfOneNumber<::acos>("acos", kTrigonometric, "The angle with that cosine."),
      OfOneNumber<::atan>("atan", kTrigonometric, "The angle with that tangent."),
      {"atan2",
       {{"y", kNumber}, {"x", kNumber}},
       kFloat,
       kTrigonometric,
       "The angle of the point (x, y).",
       [](Arguments in, Context&) {
         return Datum::Float(std::atan2(in[0].number(), in[1].number()));
       }},
      OfOneNumber<Degrees>("degrees", kTrigonometric, "Radians as degrees."),
      OfOneNumber<Radians>("radians", kTrigonometric, "Degrees as radians."),
  };
}

}  // namespace nexus::cypher
