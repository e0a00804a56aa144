// How to run a statement: pipelines of steps. A pipeline begins with one row that has only its
// imports, and each step turns the rows of the one before it into its own.
#pragma once

#include "cypher/binder/tree.h"

namespace nexus::cypher::plan {

struct NodeScan {
  Slot node = kNoSlot;
  std::optional<NameRef> label;
};

// One value to look for, or with `is_list` each of several.
struct SeekKey {
  const Expr* value = nullptr;
  bool is_list = false;
};

// It may return false positives, so a Filter follows it.
struct IdSeek {
  enum class By : uint8_t { kId, kElementId, kEntity };

  Slot slot = kNoSlot;
  EntityKind entity{};
  By by{};
  SeekKey key;
};

// Exact in its equalities. A Filter checks the rest.
struct IndexSeek {
  struct Bound {
    const Expr* value = nullptr;
    bool inclusive = false;
  };

  Slot slot = kNoSlot;
  const IndexDefinition* index = nullptr;
  std::vector<SeekKey> equal;
  Bound lower;
  Bound upper;
  const Expr* prefix = nullptr;
  bool descending = false;
  // Also gives the label's nodes that have no entry, where ORDER BY would put them.
  bool adds_missing = false;
};

// Finds candidates in a trigram index. A Filter follows it to drop the false positives.
struct TextSeek {
  Slot slot = kNoSlot;
  const IndexDefinition* index = nullptr;
  Op op{};  // kEqual, or from kStartsWith to kMatches.
  const Expr* value = nullptr;
};

// Narrows by a point index, and finds too much: a Filter follows it.
struct PointSeek {
  enum class Shape : uint8_t {
    kEqual,   // point
    kCircle,  // centre, radius
    kBox,     // lower left, upper right
  };

  Slot slot = kNoSlot;
  const IndexDefinition* index = nullptr;
  Shape shape{};
  Exprs arguments;
};

// The relationships of some types, from the index of types.
struct TypeScan {
  Slot relationship = kNoSlot;
  std::vector<NameRef> types;
};

// From a relationship to its nodes. It checks those that have values already.
struct Endpoints {
  bound::Hop hop;
  bool has_from = false;
  bool has_to = false;
};

// With `into`, the far end has its value already.
struct Expand {
  bound::Hop hop;
  bool into = false;
};

// Counts the matches of a hop without producing a row for each. Plans show it as "Tally". The count
// goes to the slot of the relationship. Rows with none are dropped.
struct ExpandCount {
  bound::Hop hop;
  std::vector<NameRef> labels;  // That the far end must have.
  Exprs used;                   // Relationships, or lists of them, that the hop must not take.
};

struct Repeat {
  bound::Repeat repeat;
  bool into = false;
  bool is_reversed = false;  // It runs from right to left, so its lists must be reversed.
  // No later step cares how often an end is reached, or how.
  bool wants_only_ends = false;
};

struct ShortestPath {
  bound::Repeat repeat;
  Exprs conditions;  // On a whole path.
};

// Its subplan is the build side, and runs once. Each input row probes it.
struct HashJoin {
  const Expr* probe_key = nullptr;
  const Expr* build_key = nullptr;
};

struct StoredCount {
  EntityKind entity{};
  std::optional<NameRef> label_or_type;
  Slots results;
};

// A Sort whose rows arrive in the order of its first key, so that it can stop early.
struct Sort {
  bound::Sort sort;
  bool is_presorted = false;
};

// Runs its subplans in turn, for each row.
struct Apply {
  bool optional = false;
  bool keeps_rows = false;  // Each row passes on once, whatever the subplans give.
  bool writes = false;
  std::optional<bound::Batching> batching;
};

// Its subplan finds the existing matches.
struct Merge {
  bound::Create create;
  bound::Update on_create;
  bound::Update on_match;
};

// Takes in all its rows before it gives any, which keeps reads and writes apart.
struct Eager {};

struct Step;

struct Pipeline {
  std::vector<Step> steps;
  Slots results;
  // This many leading steps, from a scan to an aggregation, can run on several workers.
  size_t parallel_steps = 0;
};

struct Step {
  using Body =
      std::variant<NodeScan, IdSeek, IndexSeek, TextSeek, PointSeek, TypeScan, Endpoints, Expand,
                   ExpandCount, Repeat, ShortestPath, HashJoin, StoredCount, Sort, Apply, Merge,
                   Eager, bound::Filter, bound::Project, bound::Unwind, bound::Aggregation,
                   bound::Distinct, bound::Slice, bound::Create, bound::Update, bound::Delete,
                   bound::CallProcedure, bound::LoadCsv, bound::ChangeSchema>;

  template <typename... Bodies>
  bool IsOneOf() const {
    return (std::holds_alternative<Bodies>(body) || ...);
  }

  Body body;
  double estimated_rows = 0;
  std::vector<Pipeline> subplans;
  Slots outputs;  // Where the results of each subplan go.

  // Sets, from TraceDataflow. Imports are in none of them, as they stay constant.
  Slots inputs;   // What it reads of each row.
  Slots carried;  // What it must pass on.
  Slots wanted;   // What later steps read of the slots that it fills.
};

struct Plan {
  Pipeline main;
  std::vector<Pipeline> subqueries;  // As in the bound statement.
  std::unique_ptr<bound::Tables> tables;
  std::shared_ptr<const Schema> schema;
};

}  // namespace nexus::cypher::plan
