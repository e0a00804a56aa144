#include "storage/statistics/estimates.h"

#include <absl/container/flat_hash_map.h>

#include <random>

#include "storage/store/property_store.h"

namespace nexus {
namespace {

constexpr uint64_t kSampleNodes = 1024;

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
LabelEstimates::Values EstimateValues(const Frequencies& frequencies, double sampled, double all) {
  double seen = 0;
  double seen_once = 0;
  for (const auto& [value, count] : frequencies) {
    seen += static_cast<double>(count);
    seen_once += count == 1 ? 1 : 0;
  }
  return {seen / sampled, seen * static_cast<double>(frequencies.size()) /
                              (seen - seen_once + seen_once * (sampled / all))};
}

}  // namespace

LabelEstimates SampleLabel(const GraphState& state, LabelId label) {
  LabelEstimates estimates;
  const auto& set = state.labels[Raw(label)];
  if (!set) return estimates;
  const std::vector<NodeId> sample = Sample(*set);
  const adjacency::Selection outgoing(Direction::kOutgoing, TypeFilter::Any());
  const adjacency::Selection incoming(Direction::kIncoming, TypeFilter::Any());
  const auto add_group = [&](adjacency::Group group, uint64_t count) {
    LabelEstimates::Degree& degree = estimates.average_degrees[adjacency::TypeOf(group)];
    if (outgoing.Contains(group)) degree.outgoing += static_cast<double>(count);
    if (incoming.Contains(group)) degree.incoming += static_cast<double>(count);
    degree.both += static_cast<double>(count);
  };
  std::map<KeyId, Frequencies> values;
  for (const NodeId node : sample) {
    adjacency::CountByGroup(state.pages, node, {Direction::kBoth, TypeFilter::Any()}, add_group);
    const uint64_t head = ReadRecord<NodeRecord>(state.pages, Raw(node)).prop_ptr;
    WalkProperties(state.pages, head, [&](uint64_t, const PropertyRecord& record) {
      if (record.key_id == kMoreLabelsKey || record.type == ValueType::kNull) return true;
      const uint64_t hash =
          record.is_indirect() ? StringFingerprint(state.pages, record.value) : record.value;
      ++values[record.key_id][{record.type, hash}];
      return true;
    });
  }
  const auto sampled = static_cast<double>(sample.size());
  for (auto& [type, degree] : estimates.average_degrees) {
    degree = {degree.outgoing / sampled, degree.incoming / sampled, degree.both / sampled};
  }
  for (const auto& [key, frequencies] : values) {
    estimates.values[key] = EstimateValues(frequencies, sampled, static_cast<double>(set->size()));
  }
  return estimates;
}

std::shared_ptr<const LabelEstimates> Estimates::Of(const GraphView& view, LabelId label) {
  Sampled now{view.CountNodes(label), view.state().change_count};
  // An older snapshot, or a rollback, can make either count fall.
  const auto moved = [](uint64_t before, uint64_t after, uint64_t size) {
    return (std::max(before, after) - std::min(before, after)) * 10 > size;
  };
  {
    const MutexLock lock(mutex_);
    const Sampled& last = labels_[label];
    if (last.estimates && !moved(last.node_count, now.node_count, last.node_count) &&
        !moved(last.change_count, now.change_count,
               view.node_count() + view.relationship_count())) {
      return last.estimates;
    }
  }
  now.estimates = std::make_shared<LabelEstimates>(SampleLabel(view.state(), label));
  const MutexLock lock(mutex_);
  labels_[label] = now;
  return now.estimates;
}

}  // namespace nexus
