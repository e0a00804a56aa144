#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace nexus::cli {

// What was given for each option, by the option's name.
class Arguments {
 public:
  void Add(const std::string& name, std::string value) {
    values_[name].push_back(std::move(value));
  }

  std::span<const std::string> All(std::string_view name) const;
  std::optional<std::string> Last(std::string_view name) const;

  // These throw BadInput, which names the option.
  bool Flag(std::string_view name) const;
  std::optional<uint64_t> Number(std::string_view name, uint64_t min = 0,
                                 uint64_t max = UINT64_MAX) const;
  std::optional<std::chrono::milliseconds> Duration(std::string_view name) const;

 private:
  std::map<std::string, std::vector<std::string>, std::less<>> values_;
};

// Reads "true" or "false" in any case, for the option `name`.
bool ParseFlag(std::string_view name, std::string_view text);

}  // namespace nexus::cli
