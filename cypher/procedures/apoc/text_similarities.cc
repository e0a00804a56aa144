// apoc.text: how alike two texts are.
#include <absl/strings/ascii.h>

#include <algorithm>
#include <numeric>

#include "cypher/functions/unicode.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

Buffer<char16_t> UnitsOf(std::string_view text) {
  const icu::UnicodeString units = ToUtf16(text);
  return {units.getBuffer(), units.getBuffer() + units.length()};
}

size_t EditDistance(Arguments in, Context& context) {
  const Buffer<char16_t> right = UnitsOf(in[1].string());
  Buffer<uint32_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char16_t unit : UnitsOf(in[0].string())) {
    context.Tick(1 + right.size() / 16);
    uint32_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const uint32_t changed = diagonal + (unit == right[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({changed, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

Datum Levenshtein(Arguments in, Context& context) { return Count(EditDistance(in, context)); }

Datum LevenshteinSimilarity(Arguments in, Context& context) {
  const double longer =
      std::max(ToUtf16(in[0].string()).length(), ToUtf16(in[1].string()).length());
  return Datum::Float(
      longer == 0 ? 1 : (longer - static_cast<double>(EditDistance(in, context))) / longer);
}

Datum Hamming(Arguments in, Context&) {
  const Buffer<char16_t> left = UnitsOf(in[0].string());
  const Buffer<char16_t> right = UnitsOf(in[1].string());
  if (left.size() != right.size()) throw InvalidArgument("The texts must have one length.");
  return Count(std::inner_product(left.begin(), left.end(), right.begin(), size_t{0}, std::plus(),
                                  std::not_equal_to()));
}

Datum JaroWinkler(Arguments in, Context& context) {
  const Buffer<char16_t> left = UnitsOf(in[0].string());
  const Buffer<char16_t> right = UnitsOf(in[1].string());
  if (left == right) return Datum::Float(0);
  const auto& shorter = left.size() > right.size() ? right : left;
  const auto& longer = left.size() > right.size() ? left : right;
  const size_t reach = std::max<size_t>(longer.size() / 2, 1) - 1;
  Buffer<uint8_t> is_taken(longer.size());
  Buffer<char16_t> matched;
  for (size_t i = 0; i < shorter.size(); ++i) {
    context.Tick(1 + reach / 16);
    for (size_t j = i - std::min(i, reach); j < std::min(i + reach + 1, longer.size()); ++j) {
      if (is_taken[j] != 0 || shorter[i] != longer[j]) continue;
      is_taken[j] = 1;
      matched.push_back(shorter[i]);
      break;
    }
  }
  if (matched.empty()) return Datum::Float(1);
  double misplaced = 0;
  for (size_t j = 0, next = 0; j < longer.size(); ++j) {
    if (is_taken[j] != 0 && longer[j] != matched[next++]) ++misplaced;
  }
  const auto count = static_cast<double>(matched.size());
  const double jaro =
      (count / static_cast<double>(left.size()) + count / static_cast<double>(right.size()) +
       (count - misplaced / 2) / count) /
      3;
  const double prefix = std::min<double>(4, std::ranges::mismatch(left, right).in1 - left.begin());
  return Datum::Float(1 - (jaro < 0.7 ? jaro : jaro + 0.1 * prefix * (1 - jaro)));
}

Datum SorensenDice(Arguments in, Context&) {
  const icu::Locale locale = FindLocale(in[2].string()).value_or(icu::Locale::getRoot());
  const auto pairs_of = [&](const Datum& text) {
    const icu::UnicodeString units = ToUtf16(text.string()).toUpper(locale);
    const auto is_space = [&](int32_t i) {
      return units[i] < 0x80 && absl::ascii_isspace(units[i]);
    };
    Buffer<uint32_t> pairs;
    for (int32_t i = 1; i < units.length(); ++i) {
      if (!is_space(i - 1) && !is_space(i))
        pairs.push_back(uint32_t{units[i - 1]} << 16 | units[i]);
    }
    std::ranges::sort(pairs);
    return pairs;
  };
  if (ToUpper(in[0].string()) == ToUpper(in[1].string())) return Datum::Float(1);
  const Buffer<uint32_t> left = pairs_of(in[0]);
  const Buffer<uint32_t> right = pairs_of(in[1]);
  Buffer<uint32_t> shared;
  std::ranges::set_intersection(left, right, std::back_inserter(shared));
  return Datum::Float(2.0 * static_cast<double>(shared.size()) /
                      static_cast<double>(left.size() + right.size()));
}

// American Soundex, of the letters A to Z. Empty if it has none.
std::string Soundex(std::string_view word) {
  constexpr std::string_view kDigits = "01230120022455012623010202";
  std::string code;
  char last = 0;
  for (const char c : word) {
    const char letter = absl::ascii_toupper(c);
    if (!absl::ascii_isalpha(c) || (!code.empty() && (letter == 'H' || letter == 'W'))) continue;
    const char digit = kDigits[letter - 'A'];
    if (code.empty() || (digit != '0' && digit != last)) code += code.empty() ? letter : digit;
    last = digit;
  }
  if (!code.empty()) code.resize(4, '0');
  return code;
}

Datum SoundexOfWords(Arguments in, Context&) {
  std::string codes;
  for (std::string_view rest = in[0].string(); !rest.empty();) {
    const auto is_of_word = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
    const size_t size = std::ranges::find_if_not(rest, is_of_word) - rest.begin();
    codes += Soundex(rest.substr(0, size));
    rest.remove_prefix(std::min(size + 1, rest.size()));
  }
  return Datum::String(std::move(codes));
}

RowSource SoundexDelta(Arguments in, Context&) {
  const std::string left = Soundex(in[0].string());
  const std::string right = Soundex(in[1].string());
  size_t same = 0;
  for (size_t i = 0; i < std::min(left.size(), right.size()); ++i)
    same += left[i] == right[i] ? 1 : 0;
  return SourceOf({{Datum::String(left), Datum::String(right), Count(same)}});
}

}  // namespace

Family TextSimilarities() {
  return {{
              {"apoc.text.distance(text1: STRING, text2: STRING): INTEGER",
               "The Levenshtein distance.", Levenshtein},
              {"apoc.text.levenshteinDistance(text1: STRING, text2: STRING): INTEGER",
               "An older name of distance.", Levenshtein},
              {"apoc.text.levenshteinSimilarity(text1: STRING, text2: STRING): FLOAT",
               "One less the distance over the longer length.", LevenshteinSimilarity},
              {"apoc.text.fuzzyMatch(text1: STRING, text2: STRING): BOOLEAN",
               "Whether the distance is at most 0, 1 or 2, by the first text's length.",
               [](Arguments in, Context& context) {
                 const int32_t length = ToUtf16(in[0].string()).length();
                 return Datum::Boolean(EditDistance(in, context) <= (length < 3   ? 0U
                                                                     : length < 5 ? 1U
                                                                                  : 2U));
               }},
              {"apoc.text.hammingDistance(text1: STRING, text2: STRING): INTEGER",
               "At how many places two texts of one length differ.", Hamming},
              {"apoc.text.jaroWinklerDistance(text1: STRING, text2: STRING): FLOAT",
               "One less the Jaro-Winkler similarity.", JaroWinkler},
              {"apoc.text.sorensenDiceSimilarity(text1: STRING, text2: STRING, languageTag: STRING "
               "= 'en'): "
               "FLOAT",
               "The share of pairs of letters that two texts have in common.", SorensenDice},
              {"apoc.text.phonetic(text: STRING): STRING", "The Soundex code of each word.",
               SoundexOfWords},
          },
          {
              {"apoc.text.phoneticDelta(text1: STRING, text2: STRING): "
               "(phonetic1: STRING, phonetic2: STRING, delta: INTEGER)",
               "Two Soundex codes, and at how many places they agree.", SoundexDelta},
          }};
}

}  // namespace nexus::cypher::apoc
