#include "client/cli/vectors/vector_index.h"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "base/text/printable.h"
#include "base/text/spelling.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_text.h"

namespace nexus::cli {
namespace {

constexpr const char* kListQuery =
    "CALL vector.indexes() YIELD name, entityType, labelOrType, property, similarity, dimensions, "
    "m, efConstruction, state, populationPercent, vectors, pending, tombstones, memoryBytes "
    "RETURN name, entityType, labelOrType, property, similarity, dimensions, m, efConstruction, "
    "state, toInteger(populationPercent), vectors, pending, tombstones, memoryBytes ORDER BY name";

VectorIndex IndexOf(const v1::Row& row) {
  int column = 0;
  const auto text = [&] { return row.values().at(column++).value().string_value(); };
  const auto number = [&]() -> uint64_t { return row.values().at(column++).value().int_value(); };
  VectorIndex index = {
      .definition =
          IndexDefinition{.name = text(),
                          .property = VectorProperty{text() == "RELATIONSHIP", text(), text()},
                          .metric = text(),
                          .dimensions = number(),
                          .m = number(),
                          .ef_construction = number()},
      .is_online = text() == "ONLINE",
      .percent_built = number(),
      .vectors = number(),
      .pending = number(),
      .tombstones = number(),
      .memory_bytes = number()};
  if (index.definition.dimensions == 0U) index.definition.dimensions.reset();
  return index;
}

v1::Value OptionsOf(const IndexDefinition& definition) {
  client::Properties settings = {
      {"vector.similarity_function", definition.metric.value_or(kDefaultMetric)}};
  for (const auto& [key, number] : {std::pair{"vector.dimensions", definition.dimensions},
                                    {"vector.hnsw.m", definition.m},
                                    {"vector.hnsw.ef_construction", definition.ef_construction}}) {
    if (number) settings.Set(key, static_cast<int64_t>(*number));
  }
  return client::Map({{"indexConfig", client::Map(std::move(settings))}});
}

}  // namespace

std::vector<VectorIndex> ListVectorIndexes(client::Graph& graph) {
  const v1::QueryResponse response = graph.Query(kListQuery);
  std::vector<VectorIndex> indexes;
  for (const v1::Row& row : response.rows()) indexes.push_back(IndexOf(row));
  return indexes;
}

VectorIndex GetVectorIndex(client::Graph& graph, std::string_view name) {
  NearestName nearest(name);
  for (const VectorIndex& index : ListVectorIndexes(graph)) {
    if (index.definition.name == name) return index;
    nearest.Consider(index.definition.name);
  }
  throw client::Error(
      v1::ERROR_CODE_NOT_FOUND,
      fmt::format("There is no vector index {}. {}", QuotedExcerpt(name),
                  nearest.best() ? fmt::format("Did you mean {}?", QuotedExcerpt(*nearest.best()))
                                 : "See `nexus vector list`."));
}

std::optional<VectorIndex> FindVectorIndex(client::Graph& graph, const VectorProperty& property) {
  for (const VectorIndex& index : ListVectorIndexes(graph)) {
    if (index.definition.property == property) return index;
  }
  return std::nullopt;
}

bool CreateVectorIndex(client::Graph& graph, const IndexDefinition& definition,
                       bool if_not_exists) {
  const VectorProperty& property = definition.property;
  const std::string element = "e:" + CypherName(property.label_or_type);
  const std::string text =
      fmt::format("CREATE VECTOR INDEX $name {}FOR {} ON (e.{}) OPTIONS $options",
                  if_not_exists ? "IF NOT EXISTS " : "",
                  property.of_relationships ? "()-[" + element + "]-()" : '(' + element + ')',
                  CypherName(property.key));
  const v1::QueryResponse response =
      graph.Query(text, {{"name", definition.name}, {"options", OptionsOf(definition)}});
  return response.summary().counts().indexes_added() > 0;
}

void DropVectorIndex(client::Graph& graph, const std::string& name) {
  GetVectorIndex(graph, name);  // DROP INDEX would take one of another kind too.
  graph.Query("DROP INDEX $name", {{"name", name}});
}

VectorIndex WaitUntilBuilt(client::Client& client, std::string_view name) {
  constexpr std::chrono::milliseconds kLongestPause(200);
  ProgressBar progress("Building the index", 100);
  for (std::chrono::milliseconds pause(5);; pause = std::min(2 * pause, kLongestPause)) {
    VectorIndex index = GetVectorIndex(client, name);
    if (index.is_online && index.pending == 0) return index;
    progress.MoveTo(index.percent_built);
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace nexus::cli
