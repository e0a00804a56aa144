#include <absl/strings/charconv.h>

#include <charconv>
#include <cmath>

#include "cypher/functions/groups.h"
#include "cypher/functions/text.h"
#include "cypher/temporal/names.h"

namespace nexus::cypher {
namespace {

constexpr Type kToBoolean = types::kBoolean | types::kString | types::kInteger;
constexpr Type kToInteger = types::kBoolean | types::kString | types::kNumber;
constexpr Type kToFloat = types::kString | types::kNumber;
constexpr Type kToString = kToInteger | types::kInstant | types::kDuration | types::kPoint;

std::string_view Trimmed(std::string_view text) {
  const auto is_blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

// Whether it was a minus.
bool TakeSign(std::string_view& text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  return is_negative;
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

// Exact however many digits there are, which a detour through a float would not be.
Datum ParseInteger(std::string_view text, bool refuse_too_large) {
  std::string_view rest = text;
  const bool is_negative = TakeSign(rest);
  const std::string_view whole = TakeDigits(rest);
  std::string_view fraction;
  if (rest.starts_with('.')) fraction = TakeDigits(rest = rest.substr(1));
  int32_t exponent = 0;
  if (rest.starts_with('e') || rest.starts_with('E')) {
    const bool shrinks = TakeSign(rest = rest.substr(1));
    const std::string_view digits = TakeDigits(rest);
    if (std::from_chars(digits.begin(), digits.end(), exponent).ec != std::errc()) return {};
    if (shrinks) exponent = -exponent;
  }
  if (!rest.empty() || (whole.empty() && fraction.empty())) return {};

  const int64_t written = std::ssize(whole) + std::ssize(fraction);
  int64_t value = 0;
  for (int64_t i = 0; i < std::ssize(whole) + exponent && (i < written || value != 0); ++i) {
    const char digit = i < std::ssize(whole) ? whole[i]
                       : i < written         ? fraction[i - whole.size()]
                                             : '0';
    if (__builtin_mul_overflow(value, 10, &value) ||
        __builtin_add_overflow(value, is_negative ? '0' - digit : digit - '0', &value)) {
      if (!refuse_too_large) return {};
      throw Error(ErrorCode::kTypeError, "{} is too large for an INTEGER. Use toFloat().",
                  Quoted(text))
          .Because("NumberOutOfRange");
    }
  }
  return Datum::Integer(value);
}

Datum ParseFloat(std::string_view text) {
  text = Trimmed(text);
  const double sign = TakeSign(text) ? -1 : 1;
  if (text == "NaN") return Datum::Float(NAN);
  if (text == "Infinity") return Datum::Float(sign * INFINITY);
  if (text.find_first_of("0123456789.") != 0) return {};
  if (std::string_view("dDfF").find(text.back()) != std::string_view::npos) text.remove_suffix(1);
  if (text.find_first_of("xX") != std::string_view::npos) return {};
  double number = 0;
  const auto [end, error] = absl::from_chars(text.begin(), text.end(), number);
  if (end != text.end() || error == std::errc::invalid_argument) return {};
  if (error == std::errc::result_out_of_range && number > 1) number = INFINITY;
  return Datum::Float(sign * number);
}

// Each gives null for a kind that it does not take.

Datum ToBoolean(const Datum& value) {
  if (value.is(Kind::kBoolean)) return value;
  if (value.is(Kind::kInteger)) return Datum::Boolean(value.integer() != 0);
  if (!value.is(Kind::kString)) return {};
  const std::string_view text = Trimmed(value.string());
  if (SameName(text, "true")) return Datum::Boolean(true);
  return SameName(text, "false") ? Datum::Boolean(false) : Datum();
}

template <bool kRefuseTooLarge>
Datum ToInteger(const Datum& value) {
  if (value.is(Kind::kInteger)) return value;
  if (value.is(Kind::kBoolean)) return Datum::Integer(value.boolean() ? 1 : 0);
  if (value.is(Kind::kString)) return ParseInteger(value.string(), kRefuseTooLarge);
  if (!value.is(Kind::kFloat)) return {};
  const double number = value.number();
  if (std::isnan(number)) return Datum::Integer(0);
  if (std::abs(number) >= 0x1p63) return Datum::Integer(number < 0 ? INT64_MIN : INT64_MAX);
  return Datum::Integer(static_cast<int64_t>(number));
}

Datum ToFloat(const Datum& value) {
  if (value.is_number()) return Datum::Float(value.number());
  return value.is(Kind::kString) ? ParseFloat(value.string()) : Datum();
}

Datum ToString(const Datum& value) {
  if (value.is(Kind::kString) || value.is_null()) return value;
  return kToString.Allows(value.kind()) ? Datum::String(ScalarText(value)) : Datum();
}

template <Datum (*kConvert)(const Datum&)>
Datum One(Arguments in, Context& context) {
  if (in[0].is(Kind::kString)) context.Tick(in[0].string().size() / 64);
  return kConvert(in[0]);
}

template <Datum (*kConvert)(const Datum&)>
Datum Each(Arguments in, Context& context) {
  Items items;
  items.reserve(in[0].list().size());
  for (const Datum& item : in[0].list()) {
    context.Tick();
    items.push_back(One<kConvert>({&item, 1}, context));
  }
  return Datum::List(std::move(items));
}

}  // namespace

std::vector<Function> ConversionFunctions() {
  using namespace types;
  const std::vector<Parameter> any = {{"input", kAny}};
  const std::vector<Parameter> list = {{"input", kList}};
  return {
      {"toBoolean",
       {{"input", kToBoolean}},
       kBoolean,
       "Scalar",
       "As a boolean; null for a string that is not one.",
       One<ToBoolean>},
      {"toInteger",
       {{"input", kToInteger}},
       kInteger,
       "Scalar",
       "As an integer, rounded toward zero; null for a string that is no number.",
       One<ToInteger<true>>},
      {"toFloat",
       {{"input", kToFloat}},
       kFloat,
       "Scalar",
       "As a float; null for a string that is no number.",
       One<ToFloat>},
      {"toString", {{"input", kToString}}, kString, "String", "As a string.", One<ToString>},
      {"toBooleanOrNull", any, kBoolean, "Scalar", "Like toBoolean(), but null where that fails.",
       One<ToBoolean>},
      {"toBooleanList", list, Type::ListOf(kBoolean), "List", "toBooleanOrNull() of each item.",
       Each<ToBoolean>},
      {"toIntegerOrNull", any, kInteger, "Scalar", "Like toInteger(), but null where that fails.",
       One<ToInteger<false>>},
      {"toIntegerList", list, Type::ListOf(kInteger), "List", "toIntegerOrNull() of each item.",
       Each<ToInteger<false>>},
      {"toFloatOrNull", any, kFloat, "Scalar", "Like toFloat(), but null where that fails.",
       One<ToFloat>},
      {"toFloatList", list, Type::ListOf(kFloat), "List", "toFloatOrNull() of each item.",
       Each<ToFloat>},
      {"toStringOrNull", any, kString, "String", "Like toString(), but null where that fails.",
       One<ToString>},
      {"toStringList", list, Type::ListOf(kString), "List", "toStringOrNull() of each item.",
       Each<ToString>},
  };
}

}  // namespace nexus::cypher
