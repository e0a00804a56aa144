// Reads the values of settings. Each function throws kInvalidArgument and says what it expected.
#pragma once

#include <chrono>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace nexus::config {

struct ListenAddress {
  std::string host;  // An IPv6 address keeps its brackets.
  uint16_t port = 0;

  bool is_loopback() const;
  std::string ToString() const;
};

// "4096", "64MiB", "2GB", or a share of the usable memory such as "25%".
uint64_t ParseSize(std::string_view text, std::string_view least, std::string_view most);

// "0", "250ms", "30s", "5m", "24h" or "7d".
std::chrono::milliseconds ParseDuration(std::string_view text, std::string_view least,
                                        std::string_view most);

uint32_t ParseCount(std::string_view text, uint32_t least, uint32_t most);

std::string ParseChoice(std::string_view text, std::initializer_list<std::string_view> choices);

// Empty for "off".
std::optional<ListenAddress> ParseListenAddress(std::string_view text);

// The shortest text that ParseDuration reads back.
std::string FormatDuration(std::chrono::milliseconds duration);

}  // namespace nexus::config
