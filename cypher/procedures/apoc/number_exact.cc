// apoc.number.exact: decimals as texts, with the scales of Java's BigDecimal.
#include <boost/multiprecision/cpp_int.hpp>

#include "base/text/number_text.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {
namespace {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

// For digits, exponents and precisions. No step can be stopped, so each must be short.
constexpr int64_t kMaxExactDigits = 5000;

BigInteger TenTo(int64_t exponent) { return pow(BigInteger(10), static_cast<unsigned>(exponent)); }
int64_t DigitCount(const BigInteger& number) { return std::ssize(abs(number).str()); }

// unscaled / 10^scale
struct BigDecimal {
  static BigDecimal Parse(const Datum& given, Context& context) {
    const std::string_view text = given.string();
    const size_t mark = std::min(text.find_first_of("eE"), text.size());
    const auto exponent = mark == text.size() ? 0 : ParseNumber<int32_t>(text.substr(mark + 1));
    std::string digits(text.substr(0, mark));
    if (text.starts_with('-') || text.starts_with('+')) digits.erase(0, 1);
    const size_t point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    if (!exponent || digits.empty() || CountLeadingDigits(digits) < digits.size())
      throw InvalidArgument("{} is not a decimal number.", Quoted(text));
    const int64_t scale = static_cast<int64_t>(digits.size() - point) - *exponent;
    if (std::ssize(digits) > kMaxExactDigits || std::abs(scale) > kMaxExactDigits)
      throw OutOfRange("A number may have {} digits at most.", kMaxExactDigits);
    context.Tick(digits.size() + std::abs(scale));
    // With a zero in front, it would be read as octal.
    digits.erase(0, std::min(digits.find_first_not_of('0'), digits.size() - 1));
    return {BigInteger(digits) * (text.starts_with('-') ? -1 : 1), scale};
  }

  BigInteger AtScale(int64_t larger) const { return unscaled * TenTo(larger - scale); }

  std::string Plain() const {
    if (scale <= 0) return AtScale(0).str();
    std::string text = abs(unscaled).str();
    text.insert(0, std::max<int64_t>(0, scale + 1 - std::ssize(text)), '0');
    return (unscaled < 0 ? "-" : "") + text.insert(text.size() - scale, ".");
  }

  BigInteger unscaled;
  int64_t scale = 0;
};

// The arguments `precision`, where 0 is no limit, and `roundingMode`.
class Rounding {
 public:
  explicit Rounding(Arguments in)
      : precision(in[0].integer()),
        mode_(Choose("rounding mode", in[1].string(),
                     {"UP", "DOWN", "CEILING", "FLOOR", "HALF_UP", "HALF_DOWN", "HALF_EVEN",
                      "UNNECESSARY"})) {
    if (precision < 0 || precision > kMaxExactDigits)
      throw OutOfRange("The precision must be from 0 to {}.", kMaxExactDigits);
  }

  BigDecimal operator()(const BigDecimal& number) const {
    const int64_t excess = DigitCount(number.unscaled) - precision;
    if (precision == 0 || excess <= 0) return number;
    const BigInteger unit = TenTo(excess);
    BigInteger kept = number.unscaled / unit;
    const BigInteger twice_rest = abs(number.unscaled % unit) * 2;
    if (twice_rest != 0) {
      const bool is_positive = number.unscaled > 0;
      const bool is_over = twice_rest > unit;
      const bool is_tie = twice_rest == unit;
      const std::array goes_out{true,
                                false,
                                is_positive,
                                !is_positive,
                                is_over || is_tie,
                                is_over,
                                is_over || (is_tie && kept % 2 != 0)};
      if (mode_ == goes_out.size()) throw InvalidArgument("The result needs rounding.");
      if (goes_out[mode_]) kept += is_positive ? 1 : -1;
    }
    // 9.9 may have become 10.
    return (*this)({kept, number.scale - excess});
  }

  const int64_t precision;

 private:
  const size_t mode_;
};

template <int kSign>
Datum ExactSum(Arguments in, Context& context) {
  const BigDecimal left = BigDecimal::Parse(in[0], context);
  const BigDecimal right = BigDecimal::Parse(in[1], context);
  const int64_t scale = std::max(left.scale, right.scale);
  return Datum::String(
      BigDecimal{left.AtScale(scale) + kSign * right.AtScale(scale), scale}.Plain());
}

Datum ExactProduct(Arguments in, Context& context) {
  const BigDecimal left = BigDecimal::Parse(in[0], context);
  const BigDecimal right = BigDecimal::Parse(in[1], context);
  return Datum::String(
      Rounding(in.last(2))({left.unscaled * right.unscaled, left.scale + right.scale}).Plain());
}

Datum ExactQuotient(Arguments in, Context& context) {
  const BigDecimal left = BigDecimal::Parse(in[0], context);
  const BigDecimal right = BigDecimal::Parse(in[1], context);
  const Rounding round(in.last(2));
  if (right.unscaled == 0)
    throw Error(ErrorCode::kArithmeticError, "apoc.number.exact.div cannot divide by zero.");
  // Enough for the precision, and for any quotient that ends.
  const int64_t extra = round.precision + 4 * DigitCount(right.unscaled) + 1;
  const int64_t preferred_scale = left.scale - right.scale;
  const BigInteger dividend = left.unscaled * TenTo(extra);
  BigDecimal quotient{dividend / right.unscaled, preferred_scale + extra};
  if (dividend % right.unscaled != 0) {
    if (round.precision == 0) throw InvalidArgument("The quotient has no end. Give a precision.");
    // A last digit stands for the remainder.
    quotient = {quotient.unscaled * 10 + quotient.unscaled.sign(), quotient.scale + 1};
  } else {
    for (; quotient.scale > preferred_scale && quotient.unscaled % 10 == 0; context.Tick(64))
      quotient = {quotient.unscaled / 10, quotient.scale - 1};
  }
  return Datum::String(round(quotient).Plain());
}

Datum ExactToInteger(Arguments in, Context& context) {
  const std::string text = BigDecimal::Parse(in[0], context).Plain();
  const auto whole = ParseNumber<int64_t>(std::string_view(text).substr(0, text.find('.')));
  if (!whole) throw IntegerOverflow("apoc.number.exact.toInteger()");
  return Datum::Integer(*whole);
}

}  // namespace

Family ExactNumbers() {
  return {{
      {"apoc.number.exact.add(stringA: STRING, stringB: STRING): STRING",
       "The sum of two decimals.", ExactSum<1>},
      {"apoc.number.exact.sub(stringA: STRING, stringB: STRING): STRING",
       "The difference of two decimals.", ExactSum<-1>},
      {"apoc.number.exact.mul(stringA: STRING, stringB: STRING, precision: INTEGER = 0, "
       "roundingMode: STRING = 'HALF_UP'): STRING",
       "The product of two decimals, to so many digits.", ExactProduct},
      {"apoc.number.exact.div(stringA: STRING, stringB: STRING, precision: INTEGER = 0, "
       "roundingMode: STRING = 'HALF_UP'): STRING",
       "The quotient of two decimals, to so many digits.", ExactQuotient},
      {"apoc.number.exact.toInteger(string: STRING, precision: INTEGER = 0, roundingMode: STRING = "
       "'HALF_UP'): "
       "INTEGER",
       "The whole part of a decimal. The other arguments have no effect.", ExactToInteger},
      {"apoc.number.exact.toFloat(string: STRING, precision: INTEGER = 0, roundingMode: STRING = "
       "'HALF_UP'): FLOAT",
       "A decimal, rounded to so many digits.",
       [](Arguments in, Context& context) {
         const std::string text = Rounding(in.last(2))(BigDecimal::Parse(in[0], context)).Plain();
         return Datum::Float(std::strtod(text.c_str(), nullptr));
       }},
      {"apoc.number.exact.toExact(number: INTEGER): INTEGER", "The integer itself.",
       [](Arguments in, Context&) { return in[0]; }},
  }};
}

}  // namespace nexus::cypher::apoc
