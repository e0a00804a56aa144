#include "cypher/procedures/algorithm_config.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <cmath>

#include "cypher/procedures/rows.h"

namespace nexus::cypher {

std::optional<int64_t> WholeNumberOf(const Datum& value) {
  if (value.is(Kind::kInteger)) return value.integer();
  if (!value.is(Kind::kFloat) || std::abs(value.number()) >= 0x1p63 ||
      value.number() != std::trunc(value.number()))
    return std::nullopt;
  return static_cast<int64_t>(value.number());
}

std::span<const Datum> OneOrMany(const Datum& value) {
  return value.is(Kind::kList) ? value.list() : std::span(&value, 1);
}

uint64_t AlgorithmConfig::Count(std::string_view key, std::optional<uint64_t> fallback, int64_t min,
                                int64_t max) {
  const Datum* value = fallback ? Read(key) : &Required(key);
  if (fallback && value == nullptr) {
    if (*fallback <= INT64_MAX)
      fallbacks_.push_back({std::string(key), Datum::Integer(static_cast<int64_t>(*fallback))});
    return *fallback;
  }
  if (const auto count = WholeNumberOf(*value); count && *count >= min && *count <= max)
    return *count;
  if (max < INT64_MAX)
    throw Invalid(key, fmt::format("an integer from {} to {}", min, max), *value);
  throw Invalid(
      key, min == 1 ? "a positive integer" : fmt::format("an integer of at least {}", min), *value);
}

double AlgorithmConfig::Number(std::string_view key, double fallback, double min, double max) {
  const Datum* value = Read(key);
  if (value == nullptr) {
    fallbacks_.push_back({std::string(key), Datum::Float(fallback)});
    return fallback;
  }
  if (value->is_number() && value->number() >= min && value->number() <= max)
    return value->number();
  throw Invalid(key, fmt::format("a number from {} to {}", min, max), *value);
}

bool AlgorithmConfig::Flag(std::string_view key, bool fallback) {
  if (const std::optional<bool> flag = ReadFlag(key)) return *flag;
  fallbacks_.push_back({std::string(key), Datum::Boolean(fallback)});
  return fallback;
}

size_t AlgorithmConfig::Choice(std::string_view key,
                               std::initializer_list<std::string_view> names) {
  if (const std::optional<size_t> choice = ReadChoice(key, names)) return *choice;
  fallbacks_.push_back(
      {std::string(key), Datum::String(absl::AsciiStrToUpper(std::string(*names.begin())))});
  return 0;
}

uint64_t AlgorithmConfig::Seed(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return 0;
  if (const std::optional<int64_t> seed = WholeNumberOf(*value)) return *seed;
  throw Invalid(key, "an integer", *value);
}

const Datum& AlgorithmConfig::Required(std::string_view key) {
  if (const Datum* value = Read(key)) return *value;
  throw Error(ErrorCode::kInvalidArgument, "{} needs the setting {}.", owner_, key);
}

std::string_view AlgorithmConfig::NameOf(std::string_view key, const Datum& value) const {
  constexpr size_t kMaxNameBytes = 1024;
  if (value.is(Kind::kString) && !value.string().empty() && value.string().size() <= kMaxNameBytes)
    return value.string();
  throw Invalid(key, fmt::format("a name of 1 to {} bytes", kMaxNameBytes), value);
}

std::optional<std::string_view> AlgorithmConfig::OptionalName(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  return NameOf(key, *value);
}

std::vector<std::string> AlgorithmConfig::NamesOf(std::string_view key, const Datum& value) const {
  constexpr size_t kMaxNames = 65'536;
  if (OneOrMany(value).size() > kMaxNames)
    throw Invalid(key, fmt::format("at most {} names", kMaxNames), value);
  std::vector<std::string> names;
  for (const Datum& name : OneOrMany(value)) names.emplace_back(NameOf(key, name));
  return names;
}

std::vector<std::string> AlgorithmConfig::Names(std::string_view key,
                                                std::vector<std::string> fallback) {
  if (const Datum* value = Read(key)) return NamesOf(key, *value);
  fallbacks_.push_back({std::string(key), StringList(fallback)});
  return fallback;
}

Datum AlgorithmConfig::Effective() const {
  Entries entries = given_.is_null() ? Entries() : given_.map();
  entries.insert(entries.end(), fallbacks_.begin(), fallbacks_.end());
  return Datum::Map(std::move(entries));
}

algorithms::Subgraph AlgorithmConfig::ReadSubgraph(const GraphView& view) {
  return {.view = view,
          .labels = ReadNames<LabelId>("labels", view, NameKind::kLabel),
          .types = ReadNames<TypeId>("relationshipTypes", view, NameKind::kType),
          .direction = Direction::kBoth};
}

void AlgorithmConfig::ReadDirection(algorithms::Subgraph& subgraph) {
  subgraph.direction = Direction::kOutgoing;
  const Datum* value = Read("direction");
  if (value == nullptr) return;
  const std::string word =
      value->is(Kind::kString) ? absl::AsciiStrToUpper(std::string(value->string())) : "";
  if (word == "INCOMING") {
    subgraph.direction = Direction::kIncoming;
  } else if (word == "BOTH") {
    subgraph.direction = Direction::kBoth;
  } else if (word != "OUTGOING") {
    throw Invalid("direction", "'OUTGOING', 'INCOMING' or 'BOTH'", *value);
  }
}

void AlgorithmConfig::ReadWeights(algorithms::Subgraph& subgraph) {
  subgraph.default_weight = ReadNumber("defaultWeight", algorithms::kMaxWeight);
  const Datum* value = Read("weightProperty");
  if (value == nullptr) return;
  if (!value->is(Kind::kString)) throw Invalid("weightProperty", "a string", *value);
  subgraph.weight_key = subgraph.view.FindKey(value->string());
  if (subgraph.weight_key || subgraph.default_weight) return;
  if (subgraph.view.is_restricted()) {
    throw Error(ErrorCode::kInvalidArgument,
                "For {}, weightProperty names {}, which no relationship has.", owner_,
                Quoted(value->string()));
  }
  throw Unknown("weightProperty", subgraph.view, NameKind::kKey, value->string());
}

// A misspelt name is refused: ignoring it would give a plausible answer about another graph.
std::optional<uint32_t> AlgorithmConfig::FindName(std::string_view key, const GraphView& view,
                                                  NameKind kind, std::string_view name) const {
  const std::optional<uint32_t> id = view.FindName(kind, name);
  // To refuse it in a restricted view would tell which names the hidden part has.
  if (!id && !view.is_restricted()) throw Unknown(key, view, kind, name);
  return id;
}

template <typename Id>
std::optional<std::vector<Id>> AlgorithmConfig::ReadNames(std::string_view key,
                                                          const GraphView& view, NameKind kind) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  std::vector<Id> ids;
  for (const Datum& name : OneOrMany(*value)) {
    if (!name.is(Kind::kString)) throw Invalid(key, "a string or a list of strings", name);
    if (const auto id = FindName(key, view, kind, name.string())) ids.push_back(Id{*id});
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

Error AlgorithmConfig::Unknown(std::string_view key, const GraphView& view, NameKind kind,
                               std::string_view name) const {
  const Dictionary& names = view.state().Names(kind);
  NearestName nearest(name);
  for (uint32_t id = 0; id < names.size(); ++id) nearest.Consider(names.Name(id));
  return Error(ErrorCode::kInvalidArgument, "For {}, {} names {}, which the graph has never had.{}",
               owner_, key, Quoted(name), Suggestion(nearest));
}

}  // namespace nexus::cypher
