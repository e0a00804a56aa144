#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/text/spelling.h"
#include "cypher/value/datum.h"

namespace nexus::cypher {

// Reads a map of settings. An entry that is null counts as absent. A bad one throws
// kInvalidArgument.
class OptionMap {
 public:
  // `owner` is what they are for. The map, or null, must outlive this.
  OptionMap(std::string_view owner, const Datum& map) : owner_(owner), map_(map) {}

  // A null pointer if it is absent.
  const Datum* Read(std::string_view key);
  const Datum* ReadEvenIfNull(std::string_view key);
  // The position of its string among `names`, whatever its case.
  std::optional<size_t> ReadChoice(std::string_view key, std::span<const std::string_view> names);
  std::optional<std::string_view> ReadText(std::string_view key);
  // At least 0.
  std::optional<uint64_t> ReadWhole(std::string_view key);
  // From 0 to `max`.
  std::optional<double> ReadNumber(std::string_view key, double max);
  // At least 1.
  std::optional<uint64_t> ReadCount(std::string_view key);
  // From 1 to `max`.
  std::optional<uint32_t> ReadCount(std::string_view key, uint32_t max);
  std::optional<bool> ReadFlag(std::string_view key);

  // Refuses any key that has not been asked for.
  void Finish() const;

  Error Invalid(std::string_view key, std::string_view wanted, const Datum& value) const;

 protected:
  static std::string Suggestion(const NearestName& nearest);

  const std::string_view owner_;

 private:
  const Datum& map_;
  std::vector<std::string_view> known_keys_;
};

}  // namespace nexus::cypher
