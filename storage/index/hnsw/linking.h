// Chooses the links of a graph.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "storage/index/hnsw/graph.h"

namespace nexus::hnsw {

// Called between rounds of long work, with the share that is done. It may throw to watermark the
// work.
using Pause = std::function<void(double share)>;

// Each of these uses all cores if there is enough to do. Only one may run on a graph at a time.

// Links live entries that have no links yet.
void LinkEntries(Graph& graph, uint32_t ef, std::span<const Slot> slots, const Pause& pause);

// Leaves no link to the entries that are marked, and puts others in their places.
void UnlinkEntries(Graph& graph, const std::vector<bool>& gone, const Pause& pause);

// Gives a link to each live entry to which none leads from the top.
void ReachAllEntries(Graph& graph, uint32_t ef, const Pause& pause);

}  // namespace nexus::hnsw
