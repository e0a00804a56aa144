#include "storage/index/range/key.h"

#include <array>
#include <cmath>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/ids.h"

namespace nexus::range {
namespace {

enum Kind : char {
  kEndOfList,
  kMap,
  kList,
  kBytes,
  kPoint,
  kDateTime,
  kLocalDateTime,
  kDate,
  kTime,
  kLocalTime,
  kDuration,
  kString,
  kBoolean,
  kNumber,
  kNull,
};

constexpr uint64_t kSignBit = uint64_t{1} << 63;

// Each call appends what follows a value's kind.
class KeyWriter {
 public:
  explicit KeyWriter(std::string& out) : out_(out) {}

  void operator()(Null) {}
  void operator()(bool boolean) { out_ += static_cast<char>(boolean); }

  // A number is the greatest float that is not above it, and how far above that it is.
  void operator()(double number) {
    Float(number);
    Unsigned(0, 2);
  }
  void operator()(int64_t integer) {
    auto floor = static_cast<double>(integer);
    if (floor >= 0x1p63 || static_cast<int64_t>(floor) > integer) {
      floor = std::nextafter(floor, -INFINITY);
    }
    Float(floor);
    Unsigned(integer - static_cast<int64_t>(floor), 2);
  }
  void operator()(uint64_t number) {
    if (number <= INT64_MAX) return (*this)(static_cast<int64_t>(number));
    (*this)(static_cast<double>(number));
  }

  void operator()(const std::string& text) {
    Escaped(text);
    Unsigned(0, 2);
  }
  void operator()(const Blob& blob) { (*this)(blob.bytes); }

  void operator()(const List& list) {
    for (const Value& item : list) AppendKey(out_, item);
    out_.push_back(kEndOfList);
  }
  void operator()(const Vector& vector) {
    for (const float number : vector) {
      out_.push_back(kNumber);
      (*this)(double{number});
    }
    out_.push_back(kEndOfList);
  }
  void operator()(const Map& map) {
    Unsigned(map.size(), 4);
    for (const auto& entry : map) (*this)(entry.first);
    for (const auto& entry : map) AppendKey(out_, entry.second);
  }

  void operator()(Date date) { Signed(date.days); }
  void operator()(LocalTime time) { Signed(time.nanos); }
  void operator()(const Time& time) {
    Signed(time.nanos - time.offset_seconds * int64_t{1'000'000'000});
    Signed(time.offset_seconds);
  }
  void operator()(const LocalDateTime& time) {
    Signed(time.seconds);
    Signed(time.nanos);
  }
  void operator()(const DateTime& time) {
    Signed(time.seconds);
    Signed(time.nanos);
    Signed(time.offset_seconds);
    (*this)(time.zone);
  }
  // By length, with a month of 30.436875 days, then by the fields.
  void operator()(const Duration& span) {
    __extension__ using Wide = __int128;
    const Wide seconds = Wide{span.months} * 2'629'746 + Wide{span.days} * 86'400 + span.seconds;
    Signed(static_cast<int64_t>(seconds >> 64));
    Unsigned(static_cast<uint64_t>(seconds), 8);
    Signed(span.nanos);
    Signed(span.months);
    Signed(span.days);
  }
  void operator()(const Point& point) {
    Unsigned(point.srid, 4);
    for (const double coordinate : {point.x, point.y, point.z.value_or(0)}) Float(coordinate);
  }

  // A zero byte is followed by 0xFF, so that two zeros can end the text.
  void Escaped(std::string_view text) {
    for (size_t zero; (zero = text.find('\0')) != text.npos; text.remove_prefix(zero + 1)) {
      out_.append(text.substr(0, zero + 1)) += '\xFF';
    }
    out_ += text;
  }

  void Unsigned(uint64_t number, size_t size) {
    out_ += BytesOf(__builtin_bswap64(number)).substr(sizeof(number) - size);
  }

 private:
  void Signed(int64_t number) { Unsigned(static_cast<uint64_t>(number) ^ kSignBit, 8); }

  void Float(double number) {
    if (std::isnan(number)) return Unsigned(~uint64_t{0}, 8);
    const uint64_t bits = number == 0 ? 0 : std::bit_cast<uint64_t>(number);
    Unsigned((bits & kSignBit) != 0 ? ~bits : bits | kSignBit, 8);
  }

  std::string& out_;
};

}  // namespace

char KindByte(const Value& value) {
  static constexpr std::array kByType = {
      kNull, kBoolean, kNumber,    kNumber, kString,        kBytes,    kNumber,   kList, kMap,
      kList, kDate,    kLocalTime, kTime,   kLocalDateTime, kDateTime, kDuration, kPoint};
  static_assert(kByType.size() == std::variant_size_v<ValueVariant>);
  return kByType[Raw(value.type())];
}

void AppendKey(std::string& out, const Value& value) {
  out += KindByte(value);
  value.Visit(KeyWriter(out));
}

void AppendStringPrefix(std::string& out, std::string_view prefix) {
  out.push_back(kString);
  KeyWriter(out).Escaped(prefix);
}

void MovePast(std::string& prefix) {
  while (!prefix.empty() && prefix.back() == '\xFF') prefix.pop_back();
  if (prefix.empty()) {
    prefix += '\xFF';  // No kind is as high.
  } else {
    prefix.back() = static_cast<char>(static_cast<uint8_t>(prefix.back()) + 1);
  }
}

void CutIfLong(std::string& keys) {
  if (keys.size() <= kMaxKeyBytes) return;
  const uint64_t hash = Xxh3(keys);
  keys.resize(kMaxKeyBytes);
  keys += BytesOf(hash);
}

tree::Presence ReadKeys(const StoredEntity& entity, const SchemaTarget& target, std::string& keys) {
  keys.clear();
  if (!entity.IsIn(target)) return tree::Presence::kNotIndexed;
  tree::Presence presence = tree::Presence::kAllKeys;
  for (const KeyId key : target.keys) {
    if (const std::optional<Value> value = entity.Find(key)) {
      AppendKey(keys, *value);
      continue;
    }
    if (keys.empty()) return tree::Presence::kNotIndexed;
    AppendKey(keys, Null{});
    presence = tree::Presence::kSomeKeys;
  }
  return presence;
}

}  // namespace nexus::range
