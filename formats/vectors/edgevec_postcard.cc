// Postcard writes an integer as a varint, and a list or a string as its length and its items. The
// metadata is one list of (id, key, value), and a value is a tag and its content.
#include "base/text/utf8.h"
#include "formats/vectors/binary_input.h"
#include "formats/vectors/edgevec_metadata.h"

namespace nexus::formats::edgevec {
namespace {

enum Tag : uint8_t { kString, kInteger, kFloat, kBoolean, kStringArray };

class PostcardDecoder {
 public:
  explicit PostcardDecoder(std::string_view bytes) : rest_(bytes) {}

  MetadataById Decode() {
    MetadataById all;
    for (uint64_t entries = TakeVarint(); entries > 0; --entries) {
      Metadata& metadata = all[TakeVarint()];
      std::string key = TakeString();
      metadata[std::move(key)] = TakeValue();
    }
    if (!rest_.empty()) throw BadData("bytes follow its Postcard data");
    return all;
  }

 private:
  std::string_view Take(uint64_t count) {
    if (count > rest_.size()) throw BadData("its Postcard data ends early");
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  uint64_t TakeVarint() {
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
      const auto byte = Load<uint8_t>(Take(1));
      if (shift == 63 && byte > 1) throw BadData("a number has more than 64 bits");
      number |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
  }

  std::string TakeString() {
    const std::string_view text = Take(TakeVarint());
    if (!IsUtf8(text)) throw BadData("a string is not UTF-8");
    return std::string(text);
  }

  MetadataValue TakeValue() {
    switch (const uint64_t tag = TakeVarint()) {
      case kString:
        return TakeString();
      case kInteger: {
        const uint64_t zigzag = TakeVarint();
        return static_cast<int64_t>((zigzag >> 1) ^ -(zigzag & 1));
      }
      case kFloat:
        return Load<double>(Take(sizeof(double)));
      case kBoolean: {
        const auto byte = Load<uint8_t>(Take(1));
        if (byte > 1) throw BadData("a boolean is {}", byte);
        return byte == 1;
      }
      case kStringArray: {
        std::vector<std::string> strings;
        for (uint64_t count = TakeVarint(); count > 0; --count) strings.push_back(TakeString());
        return strings;
      }
      default:
        throw BadData("a value has the unknown type {}", tag);
    }
  }

  std::string_view rest_;
};

}  // namespace

MetadataById DecodePostcard(std::string_view bytes) { return PostcardDecoder(bytes).Decode(); }

}  // namespace nexus::formats::edgevec
