// The catalog's statistics. Counts are exact. Average degrees and numbers of distinct values are
// estimated from a sample of each label's nodes, again whenever a tenth of the graph has changed.
#pragma once

#include "storage/graph/graph_state.h"

namespace nexus {

// Brings the statistics of an earlier state up to this one.
void UpdateStatistics(const GraphState& state, Statistics& statistics);

// Sets a first state's counts.
void RestoreCounts(const Statistics& statistics, GraphState& state);

}  // namespace nexus
