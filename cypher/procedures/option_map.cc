#include "cypher/procedures/option_map.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "cypher/functions/text.h"
#include "cypher/functions/whole_number.h"

namespace nexus::cypher {
namespace {

std::string Shown(const Datum& value) {
  if (value.is(Kind::kString)) return Quoted(value.string());
  return value.is_number() ? ScalarText(value) : std::string(KindName(value.kind()));
}

}  // namespace

std::optional<double> OptionMap::ReadNumber(std::string_view key, double max) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (value->is_number() && value->number() >= 0 && value->number() <= max) return value->number();
  throw Invalid(key, fmt::format("a number from 0 to {}", max), *value);
}

std::optional<uint64_t> OptionMap::ReadCount(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (const auto whole = WholeNumberOf(*value); whole > 0) return whole;
  throw Invalid(key, "a positive integer", *value);
}

std::optional<uint32_t> OptionMap::ReadCount(std::string_view key, uint32_t max) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (const auto whole = WholeNumberOf(*value); whole > 0 && whole <= int64_t{max}) return whole;
  throw Invalid(key, fmt::format("an integer from 1 to {}", max), *value);
}

std::optional<uint64_t> OptionMap::ReadWhole(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (const auto whole = WholeNumberOf(*value); whole >= 0) return whole;
  throw Invalid(key, "an integer that is not negative", *value);
}

std::optional<std::string_view> OptionMap::ReadText(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (value->is(Kind::kString)) return value->string();
  throw Invalid(key, "a string", *value);
}

std::optional<size_t> OptionMap::ReadChoice(std::string_view key,
                                            std::span<const std::string_view> names) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  const std::string name =
      value->is(Kind::kString) ? absl::AsciiStrToLower(std::string(value->string())) : "";
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  const std::string others =
      fmt::format("'{}' or ", fmt::join(names.first(names.size() - 1), "', '"));
  throw Invalid(key, fmt::format("{}'{}'", names.size() > 1 ? others : "", names.back()), *value);
}

std::optional<bool> OptionMap::ReadFlag(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (value->is(Kind::kBoolean)) return value->boolean();
  throw Invalid(key, "true or false", *value);
}

void OptionMap::Finish() const {
  if (map_.is_null()) return;
  for (const Entry& entry : map_.map()) {
    if (std::ranges::find(known_keys_, entry.key) != known_keys_.end()) continue;
    NearestName nearest(entry.key);
    for (const std::string_view key : known_keys_) nearest.Consider(key);
    throw Error(ErrorCode::kInvalidArgument, "{} has no setting {}.{} It takes {}.", owner_,
                Quoted(entry.key), Suggestion(nearest), fmt::join(known_keys_, ", "));
  }
}

const Datum* OptionMap::Read(std::string_view key) {
  const Datum* value = ReadEvenIfNull(key);
  return value == nullptr || value->is_null() ? nullptr : value;
}

const Datum* OptionMap::ReadEvenIfNull(std::string_view key) {
  known_keys_.push_back(key);
  return map_.is_null() ? nullptr : map_.Find(key);
}

Error OptionMap::Invalid(std::string_view key, std::string_view wanted, const Datum& value) const {
  return Error(ErrorCode::kInvalidArgument, "For {}, {} must be {}, but got {}.", owner_, key,
               wanted, Shown(value));
}

std::string OptionMap::Suggestion(const NearestName& nearest) {
  return nearest.best() ? fmt::format(" Did you mean {}?", Quoted(*nearest.best())) : "";
}

}  // namespace nexus::cypher
