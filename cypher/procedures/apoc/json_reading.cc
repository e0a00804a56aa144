// TakeJson, for json.h.

#include <algorithm>
#include <charconv>

#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {
namespace {

class JsonReader {
 public:
  JsonReader(std::string_view& text, Context& context) : rest_(text), context_(context) {}

  Datum ReadValue(uint32_t depth) {
    context_.Tick();
    if (Accept('[')) {
      Items items;
      ReadMembers(']', depth, [&] { items.push_back(ReadValue(depth + 1)); });
      return Datum::List(std::move(items));
    }
    if (Accept('{')) {
      Entries entries;
      ReadMembers('}', depth, [&] {
        std::string key = IsQuoteNext() ? ReadString() : std::string(ReadWord());
        if (!Accept(':')) Fail("a colon");
        entries.push_back({std::move(key), ReadValue(depth + 1)});
      });
      return Datum::Map(std::move(entries));
    }
    return IsQuoteNext() ? Datum::String(ReadString()) : ReadScalar();
  }

 private:
  [[noreturn]] void Fail(std::string_view wanted) const {
    throw InvalidArgument("The JSON is not valid: expected {} at {}.", wanted,
                          rest_.empty() ? "its end" : QuotedExcerpt(rest_));
  }

  void SkipSpace() {
    for (;;) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
      if (!rest_.starts_with("//") && !rest_.starts_with("/*")) return;
      const std::string_view closer = rest_[1] == '/' ? "\n" : "*/";
      const size_t end = rest_.find(closer, 2);
      rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + closer.size());
    }
  }

  bool Accept(char wanted) {
    SkipSpace();
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool IsQuoteNext() {
    SkipSpace();
    return rest_.starts_with('"') || rest_.starts_with('\'');
  }

  void ReadMembers(char closer, uint32_t depth, const auto& read) {
    MemoryBudget::CheckShape(depth, 0);
    if (Accept(closer)) return;
    do {
      read();
    } while (Accept(','));
    if (!Accept(closer)) Fail(fmt::format("a comma or {}", closer));
  }

  std::string_view ReadWord() {
    const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t\r\n,:[]{}()\"'/&|"));
    if (word.empty()) Fail("a key or a value");
    rest_.remove_prefix(word.size());
    return word;
  }

  Datum ReadScalar() {
    const std::string_view start = rest_;
    const std::string_view word = ReadWord();
    if (word == "null") return {};
    if (word == "true" || word == "false") return Datum::Boolean(word == "true");
    const std::string_view digits = word.substr(word.starts_with('-') ? 1 : 0);
    const size_t whole = CountLeadingDigits(digits);
    if (digits == "NaN" || digits == "Infinity" ||
        (whole > 0 && (whole == 1 || digits[0] != '0'))) {
      if (whole == digits.size()) {
        if (const auto number = ParseNumber<int64_t>(word)) return Datum::Integer(*number);
      } else if (const auto number = ParseNumber<double>(word)) {
        return Datum::Float(*number);
      }
    }
    rest_ = start;
    Fail("a value, and one in range,");
  }

  // A run of \u escapes is read at once, as two may make one character.
  std::string ReadUnicodeEscapes() {
    icu::UnicodeString units;
    for (; rest_.starts_with("\\u"); rest_.remove_prefix(6)) {
      uint16_t unit = 0;
      if (rest_.size() < 6 ||
          std::from_chars(rest_.data() + 2, rest_.data() + 6, unit, 16).ptr != rest_.data() + 6)
        Fail("four hexadecimal digits");
      units.append(static_cast<char16_t>(unit));
    }
    return ToUtf8(units);
  }

  std::string ReadString() {
    constexpr std::string_view kEscapes = "\"'\\/bfnrt";
    constexpr std::string_view kEscaped = "\"'\\/\b\f\n\r\t";
    const char quote = rest_[0];
    rest_.remove_prefix(1);
    std::string text;
    while (!rest_.starts_with(quote)) {
      if (rest_.empty() || static_cast<uint8_t>(rest_[0]) < ' ') Fail("a closing quote");
      if (rest_.starts_with("\\u")) {
        text += ReadUnicodeEscapes();
      } else if (rest_[0] == '\\') {
        const size_t place = rest_.size() > 1 ? kEscapes.find(rest_[1]) : std::string_view::npos;
        if (place == std::string_view::npos) Fail("a known escape");
        text += kEscaped[place];
        rest_.remove_prefix(2);
      } else {
        text += rest_[0];
        rest_.remove_prefix(1);
      }
    }
    rest_.remove_prefix(1);
    return text;
  }

  std::string_view& rest_;
  Context& context_;
};

}  // namespace

Datum TakeJson(std::string_view& text, Context& context) {
  return JsonReader(text, context).ReadValue(1);
}

}  // namespace nexus::cypher::apoc
