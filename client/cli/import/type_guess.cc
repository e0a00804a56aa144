#include "client/cli/import/type_guess.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>

#include <unicode/uchar.h>
#include "base/text/number_text.h"
#include "base/text/plain_digits.h"
#include "base/text/utf8.h"
#include "client/cli/import/cell_parser.h"

namespace nexus::cli {
namespace {

constexpr unsigned Bit(ValueKind kind) { return 1U << static_cast<unsigned>(kind); }

constexpr unsigned kAllKinds = Bit(ValueKind::kInteger) | Bit(ValueKind::kFloat) |
                               Bit(ValueKind::kBoolean) | Bit(ValueKind::kDate) |
                               Bit(ValueKind::kLocalDateTime) | Bit(ValueKind::kDateTime);
constexpr int64_t kLargestExactFloat = int64_t{1} << std::numeric_limits<double>::digits;

bool IsWord(std::string_view text, const char* word) {
  return absl::EqualsIgnoreCase({text.data(), text.size()}, word);
}

// Without the zeros at either end.
std::string SignificantDigits(std::string_view number) {
  std::string digits;
  for (const char c : number.substr(0, number.find_first_of("eE"))) {
    if (absl::ascii_isdigit(c) && (c != '0' || !digits.empty())) digits += c;
  }
  digits.erase(digits.find_last_not_of('0') + 1);
  return digits;
}

bool IsLosslessFloat(std::string_view text) {
  const std::string_view magnitude = text.substr(text.starts_with('-') ? 1 : 0);
  if (IsWord(magnitude, "nan") || IsWord(magnitude, "inf") || IsWord(magnitude, "infinity")) {
    return true;
  }
  const size_t whole_digits = CountLeadingDigits(magnitude);
  const std::string_view rest = magnitude.substr(whole_digits);
  // Codes such as 12E34 are more common than numbers written so.
  const bool has_float_form = rest.starts_with('.')
                                  ? CountLeadingDigits(rest.substr(1)) > 0
                                  : whole_digits > 0 && rest.find_first_of("+-") == 1;
  if (!has_float_form || (whole_digits > 1 && magnitude[0] == '0')) return false;
  const std::optional<double> number = ParseNumber<double>(text);
  if (!number) return false;
  if (magnitude.size() <= std::numeric_limits<double>::digits10) return true;
  const std::string digits = SignificantDigits(magnitude);
  return digits.empty() || digits == SignificantDigits(fmt::to_string(*number)) ||
         digits == SignificantDigits(fmt::format("{:.{}e}", *number, digits.size() - 1));
}

bool IsLosslessFloatWithComma(std::string_view text) {
  std::string swapped(text);
  std::ranges::replace(swapped, ',', '.');
  return text.find('.') == std::string_view::npos && IsLosslessFloat(swapped);
}

// Only the full forms, since "2015-07" or "2015-202" are as likely to be codes.
unsigned TemporalKindOf(std::string_view text) {
  constexpr size_t kDateLength = 10;
  if (text.size() < kDateLength || text[4] != '-' || text[7] != '-') return 0;
  if (text.size() == kDateLength) return ParseDate(text) ? Bit(ValueKind::kDate) : 0;
  if (text[kDateLength] != 'T' || text.find(':') != kDateLength + 3) return 0;
  if (ParseLocalDateTime(text)) return Bit(ValueKind::kLocalDateTime);
  return ParseDateTime(text) ? Bit(ValueKind::kDateTime) : 0;
}

// Such as "1,234.5", "$12", "31/01/2024" and "Jan 31, 2024", in any script's digits.
bool LooksLikeNumberOrDate(std::string_view text) {
  size_t digits = 0;
  size_t characters = 0;
  const size_t letters = std::ranges::find_if_not(text, absl::ascii_isalpha) - text.begin();
  // Letters that run into digits make a code.
  if (letters > 0 && !text.substr(letters).starts_with(' ')) return false;
  for (; !text.empty(); ++characters) digits += u_isdigit(TakeCodePoint(text)) ? 1 : 0;
  return digits * 2 + 1 >= characters && digits > 0;
}

}  // namespace

TypeGuess::TypeGuess(const FileSettings& settings, bool is_key)
    : settings_(settings),
      is_key_(is_key),
      candidates_(is_key ? Bit(ValueKind::kInteger) : kAllKinds) {}

bool TypeGuess::Observe(std::string_view text) {
  std::string ungrouped;
  if (!is_key_) text = WithoutThousands(text, settings_, ungrouped);
  if (sampled_ < kSampledCells) {
    ++sampled_;
    serial_dates_ += ParsePlainDigits(text) >= 10'000 && ParsePlainDigits(text) <= 80'000;
    lookalikes_ += LooksLikeNumberOrDate(text) || KindsOf(text, kAllKinds) != 0;
  }
  if (candidates_ == 0) return false;
  if (const int64_t number = ParsePlainDigits(text); number >= 0 && number <= kLargestExactFloat) {
    has_digits_ = true;
    candidates_ &= Bit(ValueKind::kInteger) | Bit(ValueKind::kFloat);
    return candidates_ == 0;
  }
  has_digits_ = has_digits_ || text.find_first_of("0123456789") != std::string_view::npos;
  candidates_ &= KindsOf(text, candidates_);
  return candidates_ == 0;
}

unsigned TypeGuess::KindsOf(std::string_view text, unsigned wanted) const {
  if (const std::optional<int64_t> number = ParseCanonicalInteger(text)) {
    const bool is_exact_float = *number >= -kLargestExactFloat && *number <= kLargestExactFloat;
    return Bit(ValueKind::kInteger) | (is_exact_float ? Bit(ValueKind::kFloat) : 0);
  }
  if ((wanted & Bit(ValueKind::kFloat)) != 0 &&
      (settings_.decimal_comma ? IsLosslessFloatWithComma(text) : IsLosslessFloat(text))) {
    return Bit(ValueKind::kFloat);
  }
  if (IsWord(text, "true") || IsWord(text, "false")) return Bit(ValueKind::kBoolean);
  if (!settings_.date_format.empty() && ParseDate(text, settings_.date_format)) {
    return Bit(ValueKind::kDate);
  }
  return TemporalKindOf(text);
}

ValueKind TypeGuess::kind() const {
  if (sampled_ == 0 || candidates_ == 0) return ValueKind::kString;
  const auto kind = static_cast<ValueKind>(std::countr_zero(candidates_));
  // "Nan" and "Infinity" alone are names.
  return kind == ValueKind::kFloat && !has_digits_ ? ValueKind::kString : kind;
}

}  // namespace nexus::cli
