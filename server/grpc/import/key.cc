#include "server/grpc/import/key.h"

#include <charconv>

#include "base/error.h"

namespace nexus::rpc {
namespace {

template <typename Integer>
Key IntegerOrText(std::string_view text) {
  Integer number = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (status == std::errc() && end == text.data() + text.size()) return Key::Of(number);
  return {Key::Kind::kText, 0, text};
}

}  // namespace

Key Key::Of(std::string_view text) {
  if (text.starts_with("-0") || (text.starts_with('0') && text.size() > 1)) {
    return {Kind::kText, 0, text};
  }
  return text.starts_with('-') ? IntegerOrText<int64_t>(text) : IntegerOrText<uint64_t>(text);
}

std::string Key::ToQuoted() const {
  if (kind == Kind::kNatural) return Quoted(std::to_string(bits));
  if (kind == Kind::kNegative) return Quoted(std::to_string(static_cast<int64_t>(bits)));
  return Quoted(text);
}

}  // namespace nexus::rpc
