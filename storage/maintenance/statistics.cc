#include "storage/maintenance/statistics.h"

#include <absl/container/flat_hash_map.h>

#include <cmath>
#include <random>

#include "storage/base/log.h"
#include "storage/index/adjacency/reader.h"
#include "storage/store/property_store.h"

namespace nexus {
namespace {

constexpr uint64_t kSampleNodes = 1024;

std::string TypeCountName(uint32_t type) { return fmt::format("rel_count:{}", type); }

uint64_t Lookup(const Statistics& statistics, std::string_view name) {
  const auto found = statistics.find(name);
  return found == statistics.end() ? 0 : found->second;
}

// One node from each of equal stretches of the set; all of a small set.
std::vector<NodeId> Sample(const LabelSet& set) {
  const uint64_t count = std::min(set.size(), kSampleNodes);
  std::mt19937_64 random(set.size());
  std::vector<uint64_t> ranks;
  for (uint64_t i = 0; i < count; ++i) {
    const uint64_t first = i * set.size() / count;
    ranks.push_back(first + random() % ((i + 1) * set.size() / count - first));
  }
  return set.Select(ranks);
}

// How often each value was seen, by its type and a hash.
using Frequencies = absl::flat_hash_map<std::pair<ValueType, uint64_t>, uint64_t>;

// Haas and Stokes's estimator. Values seen only once stand for those that the sample missed.
uint64_t EstimateDistinct(const Frequencies& frequencies, double sampled_share) {
  double seen = 0;
  double seen_once = 0;
  for (const auto& [value, count] : frequencies) {
    seen += static_cast<double>(count);
    seen_once += count == 1 ? 1 : 0;
  }
  return std::llround(seen * static_cast<double>(frequencies.size()) /
                      (seen - seen_once + seen_once * sampled_share));
}

void EstimateLabel(const GraphState& state, uint32_t label, Statistics& statistics) {
  const LabelSet& set = *state.labels[label];
  const std::vector<NodeId> sample = Sample(set);
  std::map<TypeId, uint64_t> degrees;
  std::map<KeyId, Frequencies> values;
  for (const NodeId node : sample) {
    adjacency::CountByGroup(state.pages, node, {Direction::kBoth, TypeFilter::Any()},
                            [&](adjacency::Group group, uint64_t count) {
                              degrees[adjacency::TypeOf(group)] += count;
                            });
    const uint64_t head = ReadRecord<NodeRecord>(state.pages, Raw(node)).prop_ptr;
    WalkProperties(state.pages, head, [&](uint64_t, const PropertyRecord& record) {
      if (record.key_id == kMoreLabelsKey || record.type == ValueType::kNull) return true;
      const uint64_t hash =
          record.is_indirect() ? StringFingerprint(state.pages, record.value) : record.value;
      ++values[record.key_id][{record.type, hash}];
      return true;
    });
  }
  for (const auto& [type, total] : degrees) {
    statistics[fmt::format("avg_degree:{}:{}", label, type)] =
        DivideRoundingUp(total, sample.size());
  }
  const double share = static_cast<double>(sample.size()) / static_cast<double>(set.size());
  for (const auto& [key, frequencies] : values) {
    statistics[fmt::format("ndv:{}:{}", label, key)] = EstimateDistinct(frequencies, share);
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
