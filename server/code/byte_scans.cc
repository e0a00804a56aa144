#include "server/code/byte_scans.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/code/byte_scans.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace nexus::code::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<uint8_t> kBytes;

HWY_INLINE auto LoadAt(const char* at) {
  return hn::LoadU(kBytes, reinterpret_cast<const uint8_t*>(at));
}
HWY_INLINE auto Splat(char byte) { return hn::Set(kBytes, static_cast<uint8_t>(byte)); }

size_t Count(const char* text, size_t size) {
  size_t count = 0;
  size_t at = 0;
  for (; at + hn::Lanes(kBytes) <= size; at += hn::Lanes(kBytes)) {
    count += hn::CountTrue(kBytes, hn::Eq(LoadAt(text + at), Splat('\n')));
  }
  for (; at < size; ++at) count += text[at] == '\n' ? 1 : 0;
  return count;
}

// The first place at which `sought` has its first, middle and last byte, or else a place so near
// the end that no vector fits.
size_t Screen(const char* text, size_t size, const char* sought, size_t last) {
  const size_t middle = last / 2;
  const auto first_byte = Splat(sought[0]);
  const auto middle_byte = Splat(sought[middle]);
  const auto last_byte = Splat(sought[last]);
  size_t at = 0;
  for (; at + last + hn::Lanes(kBytes) <= size; at += hn::Lanes(kBytes)) {
    const auto ends =
        hn::And(hn::Eq(LoadAt(text + at), first_byte), hn::Eq(LoadAt(text + at + last), last_byte));
    const auto all = hn::And(ends, hn::Eq(LoadAt(text + at + middle), middle_byte));
    if (!hn::AllFalse(kBytes, all)) return at + static_cast<size_t>(hn::FindFirstTrue(kBytes, all));
  }
  return at;
}

bool Lower(const char* text, size_t size, char* out) {
  auto bits = hn::Zero(kBytes);
  size_t at = 0;
  for (; at + hn::Lanes(kBytes) <= size; at += hn::Lanes(kBytes)) {
    const auto bytes = LoadAt(text + at);
    const auto is_upper = hn::Lt(hn::Sub(bytes, Splat('A')), Splat(26));
    hn::StoreU(hn::Or(bytes, hn::IfThenElseZero(is_upper, Splat(' '))), kBytes,
               reinterpret_cast<uint8_t*>(out + at));
    bits = hn::Or(bits, bytes);
  }
  bool is_ascii = hn::AllFalse(kBytes, hn::TestBit(bits, Splat('\x80')));
  for (; at < size; ++at) {
    out[at] = text[at] >= 'A' && text[at] <= 'Z' ? static_cast<char>(text[at] | ' ') : text[at];
    is_ascii = is_ascii && static_cast<uint8_t>(text[at]) < 0x80;
  }
  return is_ascii;
}

}  // namespace nexus::code::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nexus::code {

HWY_EXPORT(Count);
HWY_EXPORT(Screen);
HWY_EXPORT(Lower);

size_t CountNewlines(std::string_view text) {
  return HWY_DYNAMIC_DISPATCH(Count)(text.data(), text.size());
}

size_t FindBytes(std::string_view text, std::string_view sought) {
  constexpr size_t kWidestVectorBytes = 64;
  if (sought.empty()) return 0;
  // Where screening mostly errs, the C library's search is faster, and its time is linear.
  size_t at = 0;
  for (size_t misses = 0; misses < 4 + at / (32 + sought.size()) && at < text.size();
       ++misses, ++at) {
    at += HWY_DYNAMIC_DISPATCH(Screen)(text.data() + at, text.size() - at, sought.data(),
                                       sought.size() - 1);
    if (text.substr(at).starts_with(sought)) return at;
    if (text.size() - at < sought.size() + kWidestVectorBytes) break;
  }
  const void* found = at < text.size()
                          ? memmem(text.data() + at, text.size() - at, sought.data(), sought.size())
                          : nullptr;
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
}

bool LowerAscii(std::string_view text, std::string& out) {
  out.resize(text.size());
  return HWY_DYNAMIC_DISPATCH(Lower)(text.data(), text.size(), out.data());
}

}  // namespace nexus::code
#endif
