#pragma once

#include "cypher/procedures/gds/algorithm.h"

namespace nexus::cypher::gds {

// Turns groups of vertices into GDS's results, by the settings that its community algorithms share.
// A group goes by the id of its lowest node, unless those say otherwise.
class CommunityIds {
 public:
  // `noun` is "community" or "component", as in the names of the settings and of the outputs.
  CommunityIds(Run& run, std::string_view noun, bool takes_seeds = true);

  // For each vertex, the lowest that has the same seed. Empty without a seedProperty.
  Borrowed<Vertex> seeded_groups() const { return seeded_groups_; }

  // In `groups`, each vertex has the mark of its group, which is a vertex. With seeds, a group
  // takes the seed of that vertex.
  Array<int64_t> IdsByMark(const Array<Vertex>& groups) const;
  // Likewise, but a group takes the least seed of its members that no other group has taken.
  Array<int64_t> Ids(const Array<Vertex>& groups) const;

  // `levels` has the ids after each level, the last of them the final ones. With `lists_levels`,
  // all are streamed in a third column, or stored as a list.
  Outcome Finish(std::vector<Array<int64_t>> levels, const Array<Vertex>& groups, Entries summary,
                 bool lists_levels = false) const;
  Outcome Finish(Array<int64_t> ids, const Array<Vertex>& groups, Entries summary = {}) const;

 private:
  // `by_mark` has the seeds that groups have taken.
  Array<int64_t> Spread(Array<int64_t> by_mark, const Array<Vertex>& groups) const;

  Run& run_;
  const std::string noun_;
  const bool is_consecutive_;
  uint64_t least_size_ = 1;
  Array<int64_t> seeds_;  // By vertex, or empty.
  Array<Vertex> seeded_groups_;
};

}  // namespace nexus::cypher::gds
