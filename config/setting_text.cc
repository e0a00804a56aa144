#include "config/setting_text.h"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <span>

#include "base/error.h"
#include "base/machine.h"

namespace nexus::config {
namespace {

struct Unit {
  std::string_view name;
  uint64_t factor;
};

constexpr Unit kNoUnit[] = {{"", 1}};
constexpr Unit kPercent[] = {{"%", 1}};
constexpr Unit kSizeUnits[] = {
    {"", 1},
    {"B", 1},
    {"KiB", 1ULL << 10},
    {"MiB", 1ULL << 20},
    {"GiB", 1ULL << 30},
    {"TiB", 1ULL << 40},
    {"kB", 1'000},
    {"KB", 1'000},
    {"MB", 1'000'000},
    {"GB", 1'000'000'000},
    {"TB", 1'000'000'000'000},
};
constexpr Unit kTimeUnits[] = {
    {"d", 86'400'000}, {"h", 3'600'000}, {"m", 60'000}, {"s", 1'000}, {"ms", 1}};

// An amount too large to hold comes back as the largest, which then fails its range check.
std::optional<uint64_t> ReadAmount(std::string_view text, std::span<const Unit> units) {
  uint64_t number = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (status == std::errc::invalid_argument) return std::nullopt;
  std::string_view name = text.substr(static_cast<size_t>(end - text.data()));
  if (name.starts_with(' ')) name.remove_prefix(1);
  const auto unit = std::ranges::find(units, name, &Unit::name);
  if (unit == units.end()) return std::nullopt;
  if (status != std::errc() || __builtin_mul_overflow(number, unit->factor, &number)) {
    return std::numeric_limits<uint64_t>::max();
  }
  return number;
}

uint64_t ReadSize(std::string_view text) {
  if (const auto bytes = ReadAmount(text, kSizeUnits)) return *bytes;
  if (const auto share = ReadAmount(text, kPercent); share && *share <= 100) {
    return UsableMemoryBytes() * *share / 100;
  }
  throw Error(ErrorCode::kInvalidArgument,
              "{} is not a size. Write a whole number and a unit, such as 64MiB or 25%",
              Quoted(text));
}

uint64_t ReadMilliseconds(std::string_view text) {
  if (text == "0") return 0;
  if (const auto milliseconds = ReadAmount(text, kTimeUnits)) return *milliseconds;
  throw Error(ErrorCode::kInvalidArgument,
              "{} is not a duration. Write a whole number and ms, s, m, h or d, such as 30s",
              Quoted(text));
}

uint64_t ReadInRange(uint64_t (*read)(std::string_view), std::string_view text,
                     std::string_view least, std::string_view most) {
  const uint64_t amount = read(text);
  if (amount < read(least) || amount > read(most)) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not between {} and {}", Quoted(text), least,
                most);
  }
  return amount;
}

bool IsHost(std::string_view host) {
  if (host.starts_with('[') && host.ends_with(']')) return host.size() > 2;
  return !host.empty() && host.find_first_of(":/[] ") == std::string_view::npos;
}

}  // namespace

bool ListenAddress::is_loopback() const {
  if (host.starts_with('[')) {
    in6_addr address{};
    return inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) == 1 &&
           IN6_IS_ADDR_LOOPBACK(&address);
  }
  in_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) != 1) return host == "localhost";
  return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
}

std::string ListenAddress::ToString() const { return fmt::format("{}:{}", host, port); }

uint64_t ParseSize(std::string_view text, std::string_view least, std::string_view most) {
  return ReadInRange(ReadSize, text, least, most);
}

std::chrono::milliseconds ParseDuration(std::string_view text, std::string_view least,
                                        std::string_view most) {
  return std::chrono::milliseconds(ReadInRange(ReadMilliseconds, text, least, most));
}

uint32_t ParseCount(std::string_view text, uint32_t least, uint32_t most) {
  const auto count = ReadAmount(text, kNoUnit);
  if (!count || *count < least || *count > most) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a whole number between {} and {}",
                Quoted(text), least, most);
  }
  return static_cast<uint32_t>(*count);
}

std::string ParseChoice(std::string_view text, std::initializer_list<std::string_view> choices) {
  if (std::ranges::find(choices, text) == choices.end()) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not one of {}", Quoted(text),
                fmt::join(choices, ", "));
  }
  return std::string(text);
}

std::optional<ListenAddress> ParseListenAddress(std::string_view text) {
  if (text == "off") return std::nullopt;
  const size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && IsHost(text.substr(0, colon))) {
    const auto port = ReadAmount(text.substr(colon + 1), kNoUnit);
    if (port && *port <= std::numeric_limits<uint16_t>::max()) {
      return ListenAddress{std::string(text.substr(0, colon)), static_cast<uint16_t>(*port)};
    }
  }
  throw Error(ErrorCode::kInvalidArgument,
              "{} is not an address. Write HOST:PORT, such as 127.0.0.1:7690 or [::1]:7690, or off",
              Quoted(text));
}

std::string FormatDuration(std::chrono::milliseconds duration) {
  const auto count = static_cast<uint64_t>(duration.count());
  if (count == 0) return "0";
  const Unit& unit = *std::ranges::find_if(
      kTimeUnits, [&](const Unit& candidate) { return count % candidate.factor == 0; });
  return fmt::format("{}{}", count / unit.factor, unit.name);
}

}  // namespace nexus::config
