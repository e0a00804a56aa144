#include "server/cypher/procedures/algorithm_config.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "formats/spelling.h"
#include "server/cypher/functions/text.h"

namespace nexus::cypher {
namespace {

std::string Suggestion(const formats::NearestName& nearest) {
  return nearest.best() ? fmt::format(" Did you mean {}?", Quoted(*nearest.best())) : "";
}

std::string Shown(const Datum& value) {
  if (value.is(Kind::kString)) return Quoted(value.string());
  return value.is_number() ? ScalarText(value) : std::string(KindName(value.kind()));
}

}  // namespace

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
  if (!subgraph.weight_key && !subgraph.default_weight) {
    throw Unknown("weightProperty", subgraph.view, NameKind::kKey, value->string());
  }
}

std::optional<double> AlgorithmConfig::ReadNumber(std::string_view key, double max) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (value->is_number() && value->number() >= 0 && value->number() <= max) return value->number();
  throw Invalid(key, fmt::format("a number from 0 to {}", max), *value);
}

std::optional<uint64_t> AlgorithmConfig::ReadCount(std::string_view key) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  if (value->is(Kind::kInteger) && value->integer() > 0) return value->integer();
  throw Invalid(key, "a positive integer", *value);
}

void AlgorithmConfig::Finish() const {
  if (map_.is_null()) return;
  for (const Entry& entry : map_.map()) {
    if (std::ranges::find(known_keys_, entry.key) != known_keys_.end()) continue;
    formats::NearestName nearest(entry.key);
    for (const std::string_view key : known_keys_) nearest.Consider(key);
    throw Error(ErrorCode::kInvalidArgument, "{} has no setting {}.{} It takes {}.", procedure_,
                Quoted(entry.key), Suggestion(nearest), fmt::join(known_keys_, ", "));
  }
}

const Datum* AlgorithmConfig::Read(std::string_view key) {
  known_keys_.push_back(key);
  const Datum* value = map_.is_null() ? nullptr : map_.Find(key);
  return value == nullptr || value->is_null() ? nullptr : value;
}

// A misspelt name is refused: ignoring it would give a plausible answer about another graph.
template <typename Id>
std::optional<std::vector<Id>> AlgorithmConfig::ReadNames(std::string_view key,
                                                          const GraphView& view, NameKind kind) {
  const Datum* value = Read(key);
  if (value == nullptr) return std::nullopt;
  std::vector<Id> ids;
  for (const Datum& name :
       value->is(Kind::kList) ? std::span<const Datum>(value->list()) : std::span(value, 1)) {
    if (!name.is(Kind::kString)) throw Invalid(key, "a string or a list of strings", name);
    const std::optional<uint32_t> id = view.state().Names(kind).Find(name.string());
    if (!id) throw Unknown(key, view, kind, name.string());
    ids.push_back(Id{*id});
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

Error AlgorithmConfig::Invalid(std::string_view key, std::string_view wanted,
                               const Datum& value) const {
  return Error(ErrorCode::kInvalidArgument, "For {}, {} must be {}, but got {}.", procedure_, key,
               wanted, Shown(value));
}

Error AlgorithmConfig::Unknown(std::string_view key, const GraphView& view, NameKind kind,
                               std::string_view name) const {
  const Dictionary& names = view.state().Names(kind);
  formats::NearestName nearest(name);
  for (uint32_t id = 0; id < names.size(); ++id) nearest.Consider(names.Name(id));
  return Error(ErrorCode::kInvalidArgument, "For {}, {} names {}, which the graph has never had.{}",
               procedure_, key, Quoted(name), Suggestion(nearest));
}

}  // namespace nexus::cypher
