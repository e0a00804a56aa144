#include "storage/index/trigram/trigrams.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include "base/text/ascii.h"

namespace nexus::trigram {
namespace {

constexpr unsigned kPointBits = 21;
constexpr Trigram kPointMask = (Trigram{1} << kPointBits) - 1;
constexpr Code kClassCount = 72;
constexpr Code kAsciiCodeCount = kClassCount * kClassCount * kClassCount;

// Each printable character but for case, tab and newline have their own; the other controls share
// 0.
constexpr auto kClasses = [] {
  std::array<uint8_t, 128> classes{};
  uint8_t next = 1;
  for (size_t c = 0; c < 127; ++c) {
    if (c >= 'a' && c <= 'z') {
      classes[c] = classes[c - 'a' + 'A'];
    } else if (c >= ' ' || c == '\t' || c == '\n') {
      classes[c] = next++;
    }
  }
  return classes;
}();
static_assert(kClasses['~'] == kClassCount - 1);

// Calls visit(trigram).
template <typename Visitor>
void ForEachTrigram(std::string_view text, Padding padding, Visitor visit) {
  Trigram last = 0;
  size_t count = 0;
  const auto take = [&](UChar32 point) {
    last = (last << kPointBits | static_cast<Trigram>(point)) & ~(Trigram{1} << 63);
    if (++count >= 3) visit(last);
  };
  for (int left = padding.before ? 2 : 0; left > 0; --left) take(' ');
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  for (size_t at = 0; at < text.size();) {
    UChar32 point = 0;
    U8_NEXT_OR_FFFD(bytes, at, text.size(), point);
    if (point >= 0x80) point = u_foldCase(point, U_FOLD_CASE_DEFAULT);
    take(point >= 'A' && point <= 'Z' ? point - 'A' + 'a' : point);
  }
  if (padding.after) take(' ');
}

}  // namespace

Code CodeOf(Trigram trigram) {
  const Trigram first = trigram >> 2 * kPointBits;
  const Trigram second = trigram >> kPointBits & kPointMask;
  const Trigram third = trigram & kPointMask;
  if ((first | second | third) < 0x80) {
    return (kClasses[first] * kClassCount + kClasses[second]) * kClassCount + kClasses[third];
  }
  const uint64_t hash = trigram * 0x9E3779B97F4A7C15 >> 32;
  return kAsciiCodeCount + static_cast<Code>(hash * (kCodeCount - kAsciiCodeCount) >> 32);
}

void ListTrigrams(std::string_view text, Padding padding, std::vector<Trigram>& out) {
  out.clear();
  ForEachTrigram(text, padding, [&](Trigram trigram) { out.push_back(trigram); });
}

void ListCodes(std::string_view text, Padding padding, std::vector<Code>& out) {
  const auto add = [&](Trigram trigram) { out.push_back(CodeOf(trigram)); };
  if (text.size() < 3 || !IsAscii(text)) {
    out.clear();
    return ForEachTrigram(text, padding, add);
  }
  const auto class_at = [&](size_t at) -> Code { return kClasses[static_cast<uint8_t>(text[at])]; };
  const Code space = kClasses[' '];
  size_t at = padding.before ? 0 : 2;
  Code first = padding.before ? space : class_at(0);
  Code second = padding.before ? space : class_at(1);
  out.resize(text.size() - at);
  for (Code& code : out) {
    const Code third = class_at(at++);
    code = (first * kClassCount + second) * kClassCount + third;
    first = second;
    second = third;
  }
  if (padding.after) out.push_back((first * kClassCount + second) * kClassCount + space);
}

}  // namespace nexus::trigram
