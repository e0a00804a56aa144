#include "cypher/procedures/apoc/java_text.h"

#include <algorithm>
#include <bit>

#include "cypher/functions/text.h"
#include "cypher/functions/unicode.h"
#include "cypher/temporal/moment.h"

namespace nexus::cypher::apoc {
namespace {

Buffer<const Entry*> SortedBy(const Entries& entries, const auto& rank_of) {
  Buffer<std::pair<decltype(rank_of("")), const Entry*>> ranked;
  for (const Entry& entry : entries) ranked.emplace_back(rank_of(entry.key), &entry);
  std::ranges::sort(ranked);
  Buffer<const Entry*> order;
  for (const auto& [rank, entry] : ranked) order.push_back(entry);
  return order;
}

}  // namespace

icu::UnicodeString ToUtf16(std::string_view text) {
  if (text.size() > INT32_MAX / 4) throw InvalidArgument("A text may take 512 MiB at most.");
  MemoryBudget::Require(2 * text.size());
  return icu::UnicodeString::fromUTF8({text.data(), static_cast<int32_t>(text.size())});
}

std::string ToUtf8(const icu::UnicodeString& text) {
  std::string out;
  text.toUTF8String(out);
  return out;
}

std::optional<icu::Locale> FindLocale(std::string_view tag) {
  constexpr size_t kMaxTagBytes = 32;
  std::string name(tag.substr(0, kMaxTagBytes));
  std::ranges::replace(name, '_', '-');
  UErrorCode status = U_ZERO_ERROR;
  const icu::Locale locale = icu::Locale::forLanguageTag(name, status);
  if (U_FAILURE(status) || *locale.getISO3Language() == '\0') return std::nullopt;
  return icu::Locale(locale.getLanguage(), locale.getCountry());
}

Buffer<const Entry*> InJavaOrder(const Entries& entries) {
  const size_t buckets = std::bit_ceil(std::max<size_t>(16, (entries.size() * 4 + 2) / 3));
  return SortedBy(entries, [&](std::string_view key) {
    const icu::UnicodeString units = ToUtf16(key);
    uint32_t hash = 0;
    for (int32_t i = 0; i < units.length(); ++i) hash = hash * 31 + units[i];
    return (hash ^ hash >> 16) & (buckets - 1);
  });
}

Buffer<const Entry*> InKeyOrder(const Entries& entries, bool ignores_case) {
  return SortedBy(
      entries, [&](std::string_view key) { return ignores_case ? ToLower(key) : std::string(); });
}

std::string JavaText(const Datum& value) {
  std::string text;
  switch (value.kind()) {
    case Kind::kList:
      for (const Datum& item : value.list()) {
        text += (text.empty() ? "[" : ", ") + JavaText(item);
        MemoryBudget::Require(text.size());
      }
      return text.empty() ? "[]" : text + ']';
    case Kind::kMap:
      for (const Entry* entry : InJavaOrder(value.map()))
        text += (text.empty() ? "{" : ", ") + entry->key + '=' + JavaText(entry->value);
      return text.empty() ? "{}" : text + '}';
    case Kind::kNode:
      return fmt::format("Node[{}]", value.word());
    case Kind::kNull:
    case Kind::kBytes:
    case Kind::kRelationship:
    case Kind::kPath:
      return LiteralText(value);
    default:
      return temporal::IsInstant(value) ? TemporalText(value) : ScalarText(value);
  }
}

}  // namespace nexus::cypher::apoc
