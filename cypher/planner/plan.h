// How to run a statement: pipelines of steps. A pipeline begins with one row that has only its
// imports, and each step turns the rows of the one before it into its own.
#pragma once

#include "cypher/logical/plan.h"

namespace nexus::cypher::plan {

struct NodeScan {
  Slot node = kNoSlot;
  std::optional<NameRef> label;
  // In place of `label`. It scans the rarest of them, and a Filter tests the rest.
  const Expr* computed_labels = nullptr;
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
  // A later step relies on the index's order. Otherwise a long range comes in the order of ids, in
  // which its entities are quicker to read.
  bool is_ordered = false;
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

// Gives each entity that any of its subplans finds, once. A Filter follows it.
struct SeekUnion {
  Slot slot = kNoSlot;
};

// For computed labels. It runs the first subplan whose label is among them, or else the last, which
// has none. A Filter follows it.
struct SeekByLabel {
  Slot node = kNoSlot;
  const Expr* computed_labels = nullptr;
  std::vector<NameRef> labels;  // Of the subplans.
};

// From a relationship to its nodes. It checks those that have values already.
struct Endpoints {
  logical::Hop hop;
  bool has_from = false;
  bool has_to = false;
};

struct Expand {
  logical::Hop hop;
};

// What a row gives: a row for each of its matches; itself if it has any; or itself if it has none.
enum class JoinKind : uint8_t { kInner, kSemi, kAnti };

// Both ends have their values already.
struct ExpandInto {
  logical::Hop hop;
  JoinKind join = JoinKind::kInner;
};

// Finds the nodes that two hops, from two known nodes, both lead to.
struct Intersect {
  logical::Hop hop;
  logical::Hop closing;
  JoinKind join = JoinKind::kInner;  // Of the closing hop. Never kAnti.
};

// Counts the matches of a hop without producing a row for each. The count goes to the slot of the
// relationship. Rows with none are dropped.
struct ExpandCount {
  logical::Hop hop;
  std::vector<NameRef> labels;  // That the far end must have.
};

struct Repeat {
  logical::Repeat repeat;
  bool into = false;
  bool is_reversed = false;  // It runs from right to left, so its lists must be reversed.
  // No later step cares how often an end is reached, or how.
  bool wants_only_ends = false;
};

struct ShortestPath {
  logical::Repeat repeat;
  Exprs conditions;  // On a whole path.
};

// Searches from one end of a pattern with a path selector. The slots of a test's part, and those
// that are known, hold its values.
struct SelectPaths {
  struct Part {
    logical::Repeat repeat;  // Its predicates are those that a whole round must pass.
    bool is_single = false;  // A plain hop, whose own slots are the pattern's.
    std::vector<Exprs> hop_tests;
    Exprs end_tests;
    bool knows_end = false;
  };

  Slot from = kNoSlot;
  std::vector<Part> parts;
  bool is_reversed = false;
  Exprs conditions;  // On a whole path.
  const Expr* count = nullptr;
  bool counts_lengths = false;
};

// Ends the build side of a hash join. It computes the keys and their hash, and drops the rows whose
// keys equal nothing.
struct JoinKeys {
  std::vector<logical::Assignment> keys;
  Slot hash = kNoSlot;
};

// Its subplan is the build side, and runs once. Each input row probes it.
struct HashJoin {
  Exprs probe_keys;
  JoinKeys build;  // As in the subplan.
};

// Counts the nodes with a label, or with `hop` their relationships, without visiting each.
struct StoredCount {
  std::optional<NameRef> label;
  const Expr* computed_labels = nullptr;  // In place of `label`, where there is no hop.
  std::optional<logical::Hop> hop;
  Slots results;
};

// If its rows arrive in the order of its first key, it can stop early, or with no other key and no
// slice has nothing to do.
struct Sort {
  logical::Sort sort;
  bool is_presorted = false;
};

// Its rows arrive in the order of a value. It passes on those with the first distinct values, as
// many as the slice reaches, and then stops its input.
struct FirstValues {
  const Expr* value = nullptr;
  logical::Slice slice;
};

// Runs its subplans in turn, for each row.
struct Apply {
  bool optional = false;
  bool keeps_rows = false;  // Each row passes on once, whatever the subplans give.
  bool writes = false;
  std::optional<logical::Batching> batching;
};

// Its subplan finds the existing matches.
struct Merge {
  logical::Create create;
  logical::Update on_create;
  logical::Update on_match;
};

// Takes in all its rows before it gives any, which keeps reads and writes apart.
struct Eager {
  bool gives_one_batch = false;  // Of all the rows that it has not spilled, however many.
};

// Shares its input among several workers, each of which runs its subplan. That ends with a Sort, an
// Aggregation or an Eager, whose parts are then merged.
struct Parallel {
  bool splits_scan = false;  // It shares the nodes of the subplan's first step instead.
};

struct Step;

struct Pipeline {
  std::vector<Step> steps;
  Slots results;
  Slot weight = kNoSlot;  // The result, if any, that tells how many rows each stands for.
  // With this, it runs for a batch of outer rows at once. It begins with them all, and its imports
  // are ordinary columns. This slot has the number of the outer row, which never decreases.
  Slot origin = kNoSlot;
  Slots imports;  // A set.
  // For a subquery: whether its result may be used again for the same imports and graph.
  bool is_repeatable = false;
};

struct Step {
  using Body =
      std::variant<NodeScan, IdSeek, IndexSeek, TextSeek, PointSeek, TypeScan, SeekUnion,
                   SeekByLabel, Endpoints, Expand, ExpandInto, Intersect, ExpandCount, Repeat,
                   ShortestPath, SelectPaths, JoinKeys, HashJoin, StoredCount, Sort, FirstValues,
                   Apply, Merge, Eager, Parallel, logical::Filter, logical::Project,
                   logical::Unwind, logical::Aggregation, logical::Distinct, logical::Slice,
                   logical::Create, logical::Update, logical::Delete, logical::CallProcedure,
                   logical::LoadCsv, logical::ChangeSchema>;

  template <typename Wanted>
  Wanted* If() {
    return std::get_if<Wanted>(&body);
  }
  template <typename Wanted>
  const Wanted* If() const {
    return std::get_if<Wanted>(&body);
  }
  template <typename... Bodies>
  bool IsOneOf() const {
    return (std::holds_alternative<Bodies>(body) || ...);
  }

  Body body;
  double estimated_rows = 0;
  std::vector<Pipeline> subplans;
  Slots outputs;  // Where the results of each subplan go.

  // Sets, from dataflow.h. Imports that stay constant are in none of them.
  Slots inputs;   // What it reads of each row.
  Slots carried;  // What it must pass on.
  Slots wanted;   // What later steps read of the slots that it fills.
  // False if it may give its rows in another order than they came, as it does when it spills.
  bool keeps_order = true;
};

struct Plan {
  Pipeline main;
  std::vector<Pipeline> subqueries;  // As in the logical statement.
  std::unique_ptr<logical::Tables> tables;
  std::shared_ptr<const Schema> schema;
};

}  // namespace nexus::cypher::plan
