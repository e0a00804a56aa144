// apoc.number, but for apoc.number.exact.
#include <unicode/decimfmt.h>

#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

// Null for a language that is not known.
std::unique_ptr<icu::DecimalFormat> NumberFormatOf(const Datum& pattern, const Datum& language,
                                                   Context& context) {
  constexpr size_t kMaxPatternBytes = 512;
  const auto locale = FindLocale(language.string().empty() ? "en" : language.string());
  if (!locale) return nullptr;
  context.Tick(64);
  UErrorCode status =
      pattern.string().size() > kMaxPatternBytes ? U_ILLEGAL_ARGUMENT_ERROR : U_ZERO_ERROR;
  const icu::DecimalFormatSymbols symbols(*locale, status);
  auto format = std::make_unique<icu::DecimalFormat>(
      ToUtf16(pattern.string().empty() ? "#,##0.###" : pattern.string()), symbols, status);
  if (U_FAILURE(status))
    throw InvalidArgument("{} is not a pattern for numbers.", Quoted(pattern.string()));
  return format;
}

Datum FormatNumber(Arguments in, Context& context) {
  const auto format = in[0].is_number() ? NumberFormatOf(in[1], in[2], context) : nullptr;
  if (!format) return {};
  icu::UnicodeString text;
  if (in[0].is(Kind::kInteger)) return Datum::String(ToUtf8(format->format(in[0].integer(), text)));
  // ICU rounds the shortest decimal form. Java lets the exact value decide what looks like a tie.
  const double magnitude = std::abs(in[0].number());
  const long double shortest = std::strtold(fmt::format("{}", magnitude).c_str(), nullptr);
  if (shortest != magnitude)
    format->setRoundingMode(magnitude > shortest ? icu::NumberFormat::kRoundHalfUp
                                                 : icu::NumberFormat::kRoundHalfDown);
  return Datum::String(ToUtf8(format->format(in[0].number(), text)));
}

// The number at the start of a text, or null.
template <bool kIsWhole>
Datum ParseLeadingNumber(Arguments in, Context& context) {
  const auto format = NumberFormatOf(in[1], in[2], context);
  if (!format) return {};
  const std::string_view text = in[0].string();
  constexpr size_t kMaxCharacters = 1024;
  icu::Formattable number;
  UErrorCode status = U_ZERO_ERROR;
  format->parse(ToUtf16(text.substr(0, PrefixBytes(text, kMaxCharacters))), number, status);
  if (U_FAILURE(status)) return {};
  const Datum value = number.getType() == icu::Formattable::kDouble
                          ? Datum::Float(number.getDouble())
                          : Datum::Integer(number.getInt64());
  return kIsWhole ? Datum::Integer(Truncated(value)) : Datum::Float(value.number());
}

constexpr std::pair<std::string_view, int64_t> kNumerals[] = {
    {"M", 1000}, {"CM", 900}, {"D", 500}, {"CD", 400}, {"C", 100}, {"XC", 90}, {"L", 50},
    {"XL", 40},  {"X", 10},   {"IX", 9},  {"V", 5},    {"IV", 4},  {"I", 1}};

Datum ToRoman(Arguments in, Context& context) {
  if (!in[0].is_number()) return {};
  int64_t rest = Truncated(in[0]);
  RequireRoom(std::max<int64_t>(rest / 1000, 0), 1);
  Text text;
  for (const auto& [numeral, value] : kNumerals) {
    for (; rest >= value; rest -= value, context.Tick()) text += numeral;
  }
  return StringOf(text);
}

Datum FromRoman(Arguments in, Context&) {
  const std::string text = in[0].is_null() ? "" : ToUpper(in[0].string());
  int64_t sum = 0;
  for (std::string_view rest = text; !rest.empty();) {
    size_t size = 0;
    for (const auto& [numeral, value] : kNumerals) {
      if (size > 0 || !rest.starts_with(numeral)) continue;
      sum += value;
      size = numeral.size();
    }
    rest.remove_prefix(std::max<size_t>(size, 1));
  }
  return Datum::Integer(sum);
}

}  // namespace

Family Numbers() {
  return {{
      {"apoc.number.format(number: ANY, pattern: STRING = '', language: STRING = ''): STRING",
       "As text, by a pattern such as #,##0.00.", FormatNumber},
      {"apoc.number.parseInt(text: STRING, pattern: STRING = '', language: STRING = ''): INTEGER",
       "The whole part of the number at the start of a text.", ParseLeadingNumber<true>},
      {"apoc.number.parseFloat(text: STRING, pattern: STRING = '', language: STRING = ''): FLOAT",
       "The number at the start of a text.", ParseLeadingNumber<false>},
      {"apoc.number.arabicToRoman(number: ANY): STRING", "In Roman numerals.", ToRoman},
      {"apoc.number.romanToArabic(romanNumber: STRING?): NUMBER", "From Roman numerals.",
       FromRoman},
  }};
}

}  // namespace nexus::cypher::apoc
