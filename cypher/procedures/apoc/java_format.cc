// String.format, for java_text.h.
#include <absl/strings/ascii.h>
#include <unicode/dcfmtsym.h>
#include <unicode/uchar.h>

#include "base/text/number_text.h"
#include "cypher/functions/decimal.h"
#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

// %[index$][flags][width][.precision]conversion
struct Specifier {
  bool Has(char flag) const { return flags.find(flag) != std::string_view::npos; }

  std::optional<int32_t> index;
  std::string_view flags;
  int32_t width = 0;
  std::optional<int32_t> precision;
  char conversion = 0;
};

Specifier TakeSpecifier(std::string_view& rest) {
  const auto take_number = [&] {
    const size_t digits = CountLeadingDigits(rest);
    const auto number = digits == 0 ? 0 : ParseNumber<int32_t>(rest.substr(0, digits));
    if (!number || *number > INT32_MAX / 2)
      throw InvalidArgument("The format has too large a number.");
    rest.remove_prefix(digits);
    return *number;
  };
  Specifier specifier;
  if (rest.substr(CountLeadingDigits(rest)).starts_with('$')) {
    specifier.index = take_number();
    rest.remove_prefix(1);
  }
  specifier.flags = rest.substr(0, rest.find_first_not_of("-#+ 0,(<"));
  rest.remove_prefix(specifier.flags.size());
  specifier.width = take_number();
  if (rest.starts_with('.')) {
    rest.remove_prefix(1);
    specifier.precision = take_number();
  }
  if (rest.empty() || std::string_view("sSbBcCdoxXeEfgGn%").find(rest[0]) == std::string_view::npos)
    throw InvalidArgument("The format has a % with no known conversion, before {}.", Quoted(rest));
  specifier.conversion = rest[0];
  rest.remove_prefix(1);
  RequireRoom(int64_t{specifier.width} + specifier.precision.value_or(0), 4);
  return specifier;
}

// Java rounds the shortest decimal form, with halves going up.
void RoundToDigits(Decimal& decimal, int count) {
  std::string& digits = decimal.digits;
  const bool goes_up = count >= 0 && std::cmp_less(count, digits.size()) && digits[count] >= '5';
  digits.resize(std::max(count, 0), '0');
  if (!goes_up) return;
  const size_t last = digits.find_last_not_of('9');
  std::fill(digits.begin() + static_cast<ptrdiff_t>(last + 1), digits.end(), '0');
  if (last != std::string::npos) {
    ++digits[last];
  } else {
    digits.insert(0, "1");
    ++decimal.point;
  }
}

std::string MagnitudeText(double number, char conversion, int precision) {
  Decimal decimal(number);
  if (number == 0) decimal.point = 1;
  if (conversion == 'g') {
    precision = std::max(precision, 1);
    RoundToDigits(decimal, precision);
    conversion = decimal.point > -4 && decimal.point <= precision ? 'f' : 'e';
    precision -= conversion == 'f' ? decimal.point : 1;
  }
  RoundToDigits(decimal, precision + (conversion == 'e' ? 1 : decimal.point));
  std::string text = decimal.digits;
  if (conversion == 'e') text.resize(precision + 1);
  if (std::cmp_less_equal(text.size(), precision)) text.insert(0, precision + 1 - text.size(), '0');
  if (precision > 0) text.insert(text.size() - precision, ".");
  return conversion == 'e' ? fmt::format("{}e{:+03}", text, decimal.point - 1) : text;
}

std::string SignedText(std::string_view magnitude, bool is_negative, const Specifier& specifier,
                       std::string_view language) {
  UErrorCode status = U_ZERO_ERROR;
  using Symbols = icu::DecimalFormatSymbols;
  const Symbols symbols(FindLocale(language).value_or(icu::Locale::getRoot()), status);
  const size_t whole = CountLeadingDigits(magnitude);
  std::string body;
  for (size_t i = 0; i < magnitude.size(); ++i) {
    if (specifier.Has(',') && i > 0 && i < whole && (whole - i) % 3 == 0)
      body += ToUtf8(symbols.getSymbol(Symbols::kGroupingSeparatorSymbol));
    body += magnitude[i] == '.' ? ToUtf8(symbols.getSymbol(Symbols::kDecimalSeparatorSymbol))
                                : std::string(1, magnitude[i]);
  }
  std::string sign = specifier.Has('+') ? "+" : specifier.Has(' ') ? " " : "";
  if (is_negative) sign = specifier.Has('(') ? "(" : "-";
  if (sign == "(") body += ')';
  const int64_t zeros = specifier.width - static_cast<int64_t>(sign.size() + CountCharacters(body));
  if (specifier.Has('0') && whole > 0 && zeros > 0) sign.append(zeros, '0');
  return sign + body;
}

std::string Converted(const Datum& value, const Specifier& specifier, std::string_view language) {
  const char conversion = absl::ascii_tolower(specifier.conversion);
  if (conversion == 'b' || conversion == 's' || value.is_null()) {
    const bool is_false = value.is_null() || (value.is(Kind::kBoolean) && !value.boolean());
    const std::string text = conversion != 'b' ? JavaText(value) : is_false ? "false" : "true";
    return text.substr(0, PrefixBytes(text, specifier.precision.value_or(INT32_MAX)));
  }
  const bool wants_float = conversion >= 'e' && conversion <= 'g';
  if (!value.is(wants_float ? Kind::kFloat : Kind::kInteger))
    throw WrongType("%{} cannot format {}.", specifier.conversion, KindName(value.kind()));
  if (wants_float) {
    const double number = value.number();
    if (std::isnan(number)) return "NaN";
    return SignedText(std::isinf(number)
                          ? "Infinity"
                          : MagnitudeText(number, conversion, specifier.precision.value_or(6)),
                      std::signbit(number), specifier, language);
  }
  const uint64_t bits = value.word();
  const bool is_negative = value.integer() < 0;
  if (conversion == 'd')
    return SignedText(std::to_string(is_negative ? -bits : bits), is_negative, specifier, language);
  if (conversion == 'c') {
    if (bits > UCHAR_MAX_VALUE) throw InvalidArgument("%c needs a code point.");
    return ToUtf8(icu::UnicodeString(static_cast<UChar32>(bits)));
  }
  const std::string prefix = !specifier.Has('#') ? "" : conversion == 'x' ? "0x" : "0";
  const std::string digits =
      conversion == 'x' ? fmt::format("{:x}", bits) : fmt::format("{:o}", bits);
  const int64_t zeros = specifier.width - std::ssize(prefix) - std::ssize(digits);
  return prefix + std::string(specifier.Has('0') && zeros > 0 ? zeros : 0, '0') + digits;
}

}  // namespace

Text JavaFormat(std::string_view format, Arguments values, std::string_view language,
                Context& context) {
  Text out;
  size_t next = 0;
  size_t place = SIZE_MAX;
  for (size_t mark = 0; (mark = format.find('%')) != std::string_view::npos;) {
    out += format.substr(0, mark);
    format.remove_prefix(mark + 1);
    const Specifier specifier = TakeSpecifier(format);
    std::string text = specifier.conversion == 'n' ? "\n" : "%";
    if (specifier.conversion != 'n' && specifier.conversion != '%') {
      if (!specifier.Has('<')) place = specifier.index ? *specifier.index - 1 : next++;
      if (place >= values.size())
        throw InvalidArgument("The format has no value for a %{}.", specifier.conversion);
      text = Converted(values[place], specifier, language);
      if (absl::ascii_isupper(specifier.conversion)) text = ToUpper(text);
    }
    const size_t spaces =
        specifier.width - std::min<size_t>(specifier.width, CountCharacters(text));
    out.append(specifier.Has('-') ? 0 : spaces, ' ').append(text);
    out.append(specifier.Has('-') ? spaces : 0, ' ');
    context.Tick(16 + (text.size() + spaces) / 16);
  }
  return out += format;
}

}  // namespace nexus::cypher::apoc
