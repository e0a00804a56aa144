#pragma once

#include "cypher/executor/trail_search.h"

namespace nexus::cypher {

// What a breadth-first search has found. Its start is the first node.
struct SearchTree {
  struct Visit {
    uint32_t depth = 0;
    uint32_t parent = 0;
    RelId via{};    // From the parent.
    RelId first{};  // The first relationship on the way to it.
  };

  NodeNumbers nodes;
  Buffer<Visit> visits;
};

// A shortest path is a trail, so a node that is at least a repeat's least length away is one of its
// ends. A nearer node is an end only if some longer trail leads to it, which is what this finds.
class NearEnds {
 public:
  // The repeat has one hop.
  NearEnds(const logical::Repeat& repeat, RepeatRules& rules, Context& context)
      : times_(repeat.times),
        wants_least_(repeat.least_length != kNoSlot),
        rules_(rules),
        context_(context) {}

  // The tree must be whole, to the repeat's greatest length, and `work` is what it took to grow.
  void Start(const SearchTree& tree, uint64_t work);
  // The near nodes are the first so many of the tree.
  size_t count() const { return lengths_.size(); }
  // The length of a trail to one of them, if there is one: the least, if the repeat wants that.
  std::optional<uint64_t> LengthTo(uint32_t node);

 private:
  struct Mark {
    uint64_t seen_in = 0;  // Each is the number of a suffix.
    uint64_t judged_in = 0;
    bool is_clear = false;
  };

  bool TryEveryTrail(uint64_t max_work);
  bool IsSettled(uint64_t length) const;
  // Calls visit(earlier node, relationship) for each step into a node that the suffix does not use,
  // while it returns true.
  void ForEachStepInto(uint32_t node, const auto& visit);
  void ExtendSuffix(uint32_t head, uint64_t& best);
  void JoinToStart(uint32_t head, uint64_t& best);
  // Whether the tree's path to it uses nothing of the suffix.
  bool IsClear(uint32_t node);

  const syntax::Repetition times_;
  const bool wants_least_;
  RepeatRules& rules_;
  Context& context_;
  TrailSearch search_{rules_, context_};
  const SearchTree* tree_ = nullptr;
  Buffer<uint64_t> lengths_;  // The least known; past the greatest length if there is none.
  bool knows_all_ = false;
  std::vector<RelId> suffix_;  // The last relationships of a trail, from its end backwards.
  uint64_t suffix_number_ = 0;
  Buffer<Mark> marks_;
};

}  // namespace nexus::cypher
