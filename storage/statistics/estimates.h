#pragma once

#include <map>
#include <memory>

#include "base/mutex.h"
#include "storage/graph/graph_view.h"

namespace nexus {

// What a sample of the nodes with one label says of them all.
struct LabelEstimates {
  struct Degree {
    double outgoing = 0;
    double incoming = 0;
    double both = 0;  // A self-loop counts once.
  };
  struct Values {
    double share = 0;  // Of the nodes that have the key.
    double distinct = 0;
  };

  std::map<TypeId, Degree> average_degrees;
  std::map<KeyId, Values> values;
};

// Reads up to 1,024 nodes.
LabelEstimates SampleLabel(const GraphState& state, LabelId label,
                           const Restriction* restriction = nullptr);

// The catalog's estimates for a planner, which cannot wait for a checkpoint: a label is sampled
// when first asked for, and again once it or the graph has changed by a tenth. Usable from any
// thread.
class Estimates {
 public:
  std::shared_ptr<const LabelEstimates> Of(const GraphView& view, LabelId label);

 private:
  struct Sampled {
    uint64_t node_count = 0;
    uint64_t change_count = 0;
    std::shared_ptr<const LabelEstimates> estimates;
  };

  Mutex mutex_;
  // By the id of the view's rules too.
  std::map<std::pair<uint64_t, LabelId>, Sampled> labels_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
