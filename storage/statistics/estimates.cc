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

LabelEstimates SampleLabel(const GraphState& state, LabelId label, const Restriction* restriction) {
  LabelEstimates estimates;
  const auto& set = state.labels[Raw(label)];
  if (!set) return estimates;
  std::vector<NodeId> sample = Sample(*set);
  const double nodes_per_sampled =
      static_cast<double>(set->size()) / static_cast<double>(std::max<size_t>(sample.size(), 1));
  if (restriction != nullptr)
    std::erase_if(sample, [&](NodeId node) { return !restriction->Shows(node); });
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
    const adjacency::Selection all(Direction::kBoth, TypeFilter::Any());
    if (restriction == nullptr) {
      adjacency::CountByGroup(state.pages, node, all, add_group);
    } else {
      adjacency::ForEachNeighbor(
          state.pages, adjacency::FindList(state.pages, node), all, [&](const Neighbor& next) {
            if (!restriction->Shows(next)) return;
            LabelEstimates::Degree& degree = estimates.average_degrees[next.type];
            degree.outgoing += next.outgoing ? 1 : 0;
            degree.incoming += !next.outgoing || next.node == node ? 1 : 0;
            degree.both += 1;
          });
    }
    const uint64_t head = ReadRecord<NodeRecord>(state.pages, Raw(node)).prop_ptr;
    WalkProperties(state.pages, head, [&](uint64_t, const PropertyRecord& record) {
      if (record.key_id == kMoreLabelsKey || record.type == ValueType::kNull) return true;
      if (restriction != nullptr &&
          !restriction->MayRead(EntityKind::kNode, Raw(node), record.key_id))
        return true;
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
    estimates.values[key] = EstimateValues(frequencies, sampled, sampled * nodes_per_sampled);
  }
  return estimates;
}

std::shared_ptr<const LabelEstimates> Estimates::Of(const GraphView& view, LabelId label) {
  constexpr size_t kMaxSamples = 65536;
  const std::pair key(view.rules_id(), label);
  Sampled now{view.CountNodes(label, GraphView::Precision::kEstimate), view.state().change_count};
  // An older snapshot, or a rollback, can make either count fall.
  const auto moved = [](uint64_t before, uint64_t after, uint64_t size) {
    return (std::max(before, after) - std::min(before, after)) * 10 > size;
  };
  {
    const MutexLock lock(mutex_);
    if (labels_.size() >= kMaxSamples) labels_.clear();
    const Sampled& last = labels_[key];
    if (last.estimates && !moved(last.node_count, now.node_count, last.node_count) &&
        !moved(last.change_count, now.change_count,
               view.state().node_count + view.state().relationship_count)) {
      return last.estimates;
    }
  }
  now.estimates =
      std::make_shared<LabelEstimates>(SampleLabel(view.state(), label, view.restriction()));
  const MutexLock lock(mutex_);
  labels_[key] = now;
  return now.estimates;
}

}  // namespace nexus
