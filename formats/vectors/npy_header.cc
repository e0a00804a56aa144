#include "formats/vectors/npy_header.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "base/text/printable.h"

namespace nexus::formats {
namespace {

constexpr std::string_view kHeaderPart = "the .npy header";
constexpr uint32_t kMaxDictionaryBytes = 1 << 20;
constexpr size_t kAlignmentBytes = 64;

// Reads as much of Python's literals as a header may have.
class DictionaryParser {
 public:
  explicit DictionaryParser(std::string_view text) : rest_(text) {}

  NpyHeader Parse() {
    NpyHeader header;
    std::set<std::string_view> keys;
    Expect("{");
    TakeItemsUntil("}", [&] {
      const std::string_view key = TakeString();
      Expect(":");
      if (key == "descr") {
        if (Accept("[")) {
          throw BadData("the array has named fields. Save the field with the vectors by itself.");
        }
        header.type = TakeString();
      } else if (key == "fortran_order") {
        header.fortran_order = Accept("True");
        if (!header.fortran_order) Expect("False");
      } else if (key == "shape") {
        Expect("(");
        TakeItemsUntil(")", [&] { header.shape.push_back(TakeNumber()); });
      } else {
        throw BadData("{} has the unknown key {}.", kHeaderPart, QuotedExcerpt(key));
      }
      if (!keys.insert(key).second)
        throw BadData("{} has {} twice.", kHeaderPart, QuotedExcerpt(key));
    });
    SkipSpace();
    if (!rest_.empty()) throw Malformed();
    for (const std::string_view key : {"descr", "fortran_order", "shape"}) {
      if (!keys.contains(key)) throw BadData("{} lacks {}.", kHeaderPart, QuotedExcerpt(key));
    }
    return header;
  }

 private:
  void SkipSpace() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }

  bool Accept(std::string_view token) {
    SkipSpace();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void Expect(std::string_view token) {
    if (!Accept(token)) throw Malformed();
  }

  void TakeItemsUntil(std::string_view closer, const auto& take_item) {
    while (!Accept(closer)) {
      take_item();
      if (!Accept(",")) return Expect(closer);
    }
  }

  std::string_view TakeString() {
    const bool is_double = Accept("\"");
    if (!is_double) Expect("'");
    const size_t end = rest_.find(is_double ? '"' : '\'');
    if (end == std::string_view::npos) throw Malformed();
    const std::string_view text = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return text;
  }

  uint64_t TakeNumber() {
    SkipSpace();
    uint64_t number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) throw Malformed();
    rest_.remove_prefix(end - rest_.data());
    Accept("L");  // As Python 2 wrote it.
    return number;
  }

  Error Malformed() const {
    return BadData("{} is malformed at {}.", kHeaderPart,
                   rest_.empty() ? "its end" : QuotedExcerpt(rest_));
  }

  std::string_view rest_;
};

}  // namespace

NpyHeader TakeNpyHeader(BinaryInput& input) {
  if (input.Take(kNpyMagic.size(), kHeaderPart) != kNpyMagic)
    throw BadData("{} is missing.", kHeaderPart);
  const auto major = Load<uint8_t>(input.Take(1, kHeaderPart));
  const auto minor = Load<uint8_t>(input.Take(1, kHeaderPart));
  if (major < 1 || major > 3 || minor != 0) {
    throw BadData("the file is in .npy version {}.{}. Versions 1.0 to 3.0 can be read.", major,
                  minor);
  }
  const uint32_t size = major == 1 ? Load<uint16_t>(input.Take(2, kHeaderPart))
                                   : Load<uint32_t>(input.Take(4, kHeaderPart));
  if (size > kMaxDictionaryBytes)
    throw BadData("{} claims to be {} bytes long.", kHeaderPart, size);
  return DictionaryParser(input.Take(size, kHeaderPart)).Parse();
}

std::string NpyHeaderForFloats(uint64_t rows, uint32_t dimensions) {
  std::string dictionary = fmt::format(
      "{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, {}), }}", rows, dimensions);
  const size_t prefix_bytes = kNpyMagic.size() + 4;
  while ((prefix_bytes + dictionary.size() + 1) % kAlignmentBytes != 0) dictionary += ' ';
  dictionary += '\n';
  return std::string(kNpyMagic) + std::string{1, 0, static_cast<char>(dictionary.size()), 0} +
         dictionary;
}

}  // namespace nexus::formats
