#include "cypher/procedures/algorithm_config.h"

#include <absl/strings/ascii.h>

#include <algorithm>

namespace nexus::cypher {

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
    // To refuse it in a restricted view would tell which names the hidden part has.
    if (!id && !view.is_restricted()) throw Unknown(key, view, kind, name.string());
    if (id) ids.push_back(Id{*id});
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
