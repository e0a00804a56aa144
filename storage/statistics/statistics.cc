#include "storage/statistics/statistics.h"

#include <cmath>

#include "base/log.h"
#include "storage/statistics/estimates.h"

namespace nexus {
namespace {

std::string TypeCountName(uint32_t type) { return fmt::format("rel_count:{}", type); }

uint64_t Lookup(const Statistics& statistics, std::string_view name) {
  const auto found = statistics.find(name);
  return found == statistics.end() ? 0 : found->second;
}

void EstimateLabel(const GraphState& state, uint32_t label, Statistics& statistics) {
  const LabelEstimates estimates = SampleLabel(state, LabelId{label});
  for (const auto& [type, degree] : estimates.average_degrees) {
    statistics[fmt::format("avg_degree:{}:{}", label, type)] = std::llround(std::ceil(degree.both));
  }
  for (const auto& [key, values] : estimates.values) {
    statistics[fmt::format("ndv:{}:{}", label, key)] = std::llround(values.distinct);
  }
}

}  // namespace

void UpdateStatistics(const GraphState& state, Statistics& statistics) {
  const uint32_t label_count = state.Names(NameKind::kLabel).size();
  const uint64_t changes = state.change_count - Lookup(statistics, "change_count_at_estimate");
  if (changes * 10 > state.node_count + state.relationship_count) {
    try {
      Statistics fresh{{"change_count_at_estimate", state.change_count}};
      for (uint32_t label = 0; label < label_count; ++label) {
        if (state.labels[label]) EstimateLabel(state, label, fresh);
      }
      statistics = std::move(fresh);
    } catch (const Error& error) {
      // A page that cannot be read must not keep the others from their checkpoint.
      LogWarning(fmt::format("The estimates in the catalog stay as they were. {}", error.what()));
    }
  }

  statistics["node_count"] = state.node_count;
  statistics["rel_count"] = state.relationship_count;
  statistics["change_count"] = state.change_count;
  for (uint32_t label = 0; label < label_count; ++label) {
    const auto& set = state.labels[label];
    statistics[fmt::format("node_count:{}", label)] = set ? set->size() : 0;
  }
  for (uint32_t type = 0; type < state.Names(NameKind::kType).size(); ++type) {
    statistics[TypeCountName(type)] = state.type_counts[type];
  }
}

void RestoreCounts(const Statistics& statistics, GraphState& state) {
  state.node_count = Lookup(statistics, "node_count");
  state.relationship_count = Lookup(statistics, "rel_count");
  state.change_count = Lookup(statistics, "change_count");
  for (uint32_t type = 0; type < state.Names(NameKind::kType).size(); ++type) {
    state.type_counts.Mutable(type) = Lookup(statistics, TypeCountName(type));
  }
}

}  // namespace nexus
