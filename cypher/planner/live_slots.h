#pragma once

#include <map>
#include <set>

#include "cypher/planner/plan.h"

namespace nexus::cypher::plan {

// The slots that later steps read, as a pipeline is walked from its end to its start.
//
// Each step must pass them all on, so a script of thousands of clauses and variables would cost
// their product. There, slots travel in bundles instead: lists, of slots or of bundles, that one
// added step makes and another takes apart.
class LiveSlots {
 public:
  using Set = std::set<Slot, std::less<>, Charged<Slot>>;

  const Set& all() const { return all_; }
  void Add(Slot slot);
  // Returns whether it was live.
  bool Remove(Slot slot);

  // Each of these gives a step to put just before those seen so far, and takes account of it.

  // If many are live, one that takes the oldest out of a new bundle.
  std::optional<Step> Unbundle(logical::Tables& tables);
  // If a bundle may hold that slot or a later one, one that makes it.
  std::optional<Step> Bundle(Slot filled, logical::Tables& tables);

 private:
  // The last of the statement's own slots within it, and its slot.
  using Member = std::pair<Slot, Slot>;
  struct Contents {
    size_t level = 0;
    std::vector<Member> members;
  };

  Step StepOf(logical::Project project, Slots inputs, Slots outputs) const;

  Set all_;
  std::vector<std::set<Member>> levels_{1};  // Level 0 has the statement's own slots.
  std::map<Slot, Contents> bundles_;
};

}  // namespace nexus::cypher::plan
