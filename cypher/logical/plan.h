// The logical plan, which the binder makes and the optimizer rewrites. Its clauses say what to
// compute, but not how to match a pattern or which index to read.
#pragma once

#include <variant>

#include "cypher/admin/command.h"
#include "cypher/functions/aggregate.h"
#include "cypher/logical/expression.h"
#include "cypher/procedures/procedure.h"
#include "cypher/procedures/schema_commands.h"
#include "cypher/syntax/tree.h"
#include "formats/csv/delimiter.h"

namespace nexus::cypher::logical {

struct Assignment {
  Slot slot = kNoSlot;
  const Expr* value = nullptr;
};

// One relationship of a pattern.
struct Hop {
  Slot from = kNoSlot;
  Slot relationship = kNoSlot;
  Slot to = kNoSlot;
  Direction direction{};
  std::vector<NameRef> types;  // None means any.
};

// A variable-length relationship or a quantified path pattern. It uses no relationship twice. A
// round is one repetition of the hops, whose own slots hold the current round.
struct Repeat {
  struct Group {
    Slot element = kNoSlot;
    Slot list = kNoSlot;
  };

  Slot from = kNoSlot;
  Slot to = kNoSlot;
  Slot relationships = kNoSlot;  // All of them, as a list.
  std::vector<Hop> hops;
  syntax::Repetition times;
  Exprs predicates;  // Of each round.
  std::vector<Group> groups;
  Shortest shortest = Shortest::kNo;
  uint32_t offset = 0;
  // For the number of relationships, where only the least for each pair of ends matters.
  Slot least_length = kNoSlot;
};

// Requires that two nodes of a pattern have such a relationship, or that they have none. It gives
// the relationship no slot.
struct Link {
  Hop hop;
  bool is_negated = false;
};

// A node's slot may have a value already; a relationship's never has.
struct Pattern {
  Slots nodes;
  std::vector<Hop> hops;
  std::vector<Repeat> repeats;
  std::vector<Link> links;
  Exprs predicates;
};

struct Match {
  // Whether the slot has its value already.
  bool IsGiven(Slot slot) const { return slot < first_slot || Contains(given, slot); }

  Slot first_slot = 0;
  Pattern pattern;
  Slots given;  // A set, from the first slot on.
  std::vector<Assignment> paths;
  bool optional = false;
  // One of the predicates, which names the entities that the search must start from.
  const Expr* seed = nullptr;
};

// A path pattern with a selector. Of the matches between each two ends, it keeps the shortest few.
struct SelectPaths {
  Match match;
  Slot start = kNoSlot;
  Slots parts;  // In order: the relationship of each hop, and the relationships of each repeat.
  const Expr* count = nullptr;
  bool counts_lengths = false;
};

struct Filter {
  Exprs predicates;
};

struct Project {
  std::vector<Assignment> assignments;
};

struct Unwind {
  const Expr* list = nullptr;
  Slot element = kNoSlot;
};

struct Aggregation {
  struct Call {
    bool ignores_duplicates() const {
      return function != nullptr &&
             (distinct || function->name == "min" || function->name == "max");
    }

    bool counts() const { return function == nullptr || (function->name == "count" && !distinct); }

    const Aggregate* function = nullptr;  // Null for count(*).
    bool distinct = false;
    Exprs arguments;
    Slot result = kNoSlot;
    uint32_t offset = 0;
    const Expr* weight = nullptr;  // How many rows each row stands for.
  };

  std::vector<Assignment> keys;
  std::vector<Call> calls;
};

struct Distinct {
  Slots keys;
};

struct Slice {
  const Expr* skip = nullptr;
  const Expr* limit = nullptr;
};

struct Sort {
  struct Key {
    const Expr* value = nullptr;
    bool descending = false;
  };

  std::vector<Key> keys;
  Slice slice;
};

// Labels, or a relationship's type, to write.
struct Names {
  std::vector<NameRef> fixed;
  Exprs computed;
};

struct Create {
  // A node, or with ends a relationship.
  struct Element {
    Slot slot = kNoSlot;
    Slot start = kNoSlot;
    Slot end = kNoSlot;
    Names names;
    std::vector<std::pair<NameRef, const Expr*>> properties;
    const Expr* property_map = nullptr;
    uint32_t offset = 0;
  };

  std::vector<Element> elements;
  std::vector<Assignment> paths;
  bool refuses_nulls = false;  // For MERGE.
};

struct Update {
  struct Change {
    enum class Form : uint8_t { kProperty, kReplaceAll, kAddAll, kAddLabels, kRemoveLabels };

    Form form{};
    const Expr* owner = nullptr;
    Names names;  // The one key, or the labels.
    const Expr* value = nullptr;
    uint32_t offset = 0;
    // Properties of one owner that are set in a row have all their values computed first.
    bool joins_previous = false;
    bool may_defer = false;  // See optimizer/defer_writes.cc.
  };

  std::vector<Change> changes;
};

struct Merge {
  Match match;
  Create create;
  Update on_create;
  Update on_match;
};

struct Delete {
  Exprs targets;
  bool detach = false;
};

struct CallProcedure {
  const Procedure* procedure = nullptr;
  Exprs arguments;
  Slots outputs;  // For each of the procedure's.
  uint32_t offset = 0;
  Exprs filter;                      // For a filtered call: predicates on the first output.
  const Expr* candidates = nullptr;  // A list with every entity that can pass the filter.
};

struct LoadCsv {
  const Expr* url = nullptr;
  Slot row = kNoSlot;
  Slot file = kNoSlot;
  Slot line = kNoSlot;
  bool with_headers = false;
  formats::Delimiter delimiter = ',';
};

struct ChangeSchema {
  SchemaCommand command;
  const Expr* name = nullptr;
  const Expr* options = nullptr;
};

struct Clause;

struct Branch {
  std::vector<Clause> clauses;
  Slots results;
  const Expr* weight = nullptr;  // If its rows are only counted: how many each stands for.
};

// What becomes of a query's rows: all but the first are forms of expression.
enum class Use : uint8_t { kRows, kExists, kCount, kCollect, kFirst };

inline Use UseOf(Expr::Form subquery) {
  return static_cast<Use>(Raw(subquery) - Raw(Expr::Form::kExists) + Raw(Use::kExists));
}

struct Query {
  std::vector<Branch> branches;
  bool distinct = false;  // UNION without ALL.
  bool writes = false;
  Use use = Use::kRows;
  Slots results;
  Slots imports;  // The set of outer variables that it uses.
};

struct Batching {
  const Expr* rows = nullptr;
  OnError on_error = OnError::kFail;
  Slot status = kNoSlot;
  const Expr* concurrency = nullptr;  // Null if they run in turn; a null value for the default.
};

// Runs a query for each row: CALL {}, FOREACH and OPTIONAL CALL. One with no results leaves the
// rows as they are.
struct Subquery {
  Query query;
  Slots outputs;  // For each result.
  bool optional = false;
  std::optional<Batching> batching;
};

struct Clause {
  template <typename Body>
  Body* If() {
    return std::get_if<Body>(&body);
  }
  template <typename Body>
  const Body* If() const {
    return std::get_if<Body>(&body);
  }

  std::variant<Match, Filter, Project, Unwind, Aggregation, Distinct, Slice, Sort, Create, Update,
               Merge, Delete, CallProcedure, LoadCsv, ChangeSchema, Subquery, SelectPaths>
      body;
};

struct Name {
  NameKind kind{};
  std::string text;
  bool is_written = false;
  // Where to warn if the graph has no such name.
  std::optional<uint32_t> read_at;
};

struct ParameterUse {
  std::string name;
  uint32_t offset = 0;
};

// What the expressions and clauses of a statement point into.
struct Tables {
  Slot AddSlot() {
    slot_names.emplace_back();
    return static_cast<Slot>(slot_names.size() - 1);
  }

  ExprArena exprs;
  std::vector<std::string> slot_names;  // Empty for a slot that the user did not name.
  std::vector<Name> names;
  std::vector<ParameterUse> parameters;
  std::deque<Procedure> listings;
};

struct Statement {
  syntax::Mode mode{};
  Query query;
  std::vector<std::string> column_names;
  std::deque<Query> subqueries;  // Of expressions.
  bool changes_graph = false;    // Unlike query.writes, not for IN TRANSACTIONS alone.
  bool calls_dbms_procedure = false;
  bool changes_schema = false;
  bool administers = false;
  admin::Needs needs;
  bool commits_in_batches = false;
  // Empty unless it calls one that would like to. False if that could commit half of its own
  // writes.
  std::optional<bool> procedures_commit;
  std::unique_ptr<Tables> tables = std::make_unique<Tables>();
};

}  // namespace nexus::cypher::logical
