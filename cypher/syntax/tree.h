// A statement as it was written. Offsets are in bytes, into its text.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/value/entities.h"
#include "cypher/admin/command.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/datum.h"
#include "formats/csv/delimiter.h"

namespace nexus::cypher::syntax {

struct Query;

struct Name {
  std::string text;  // Empty where an optional name is left out.
  uint32_t offset = 0;
  bool empty() const { return text.empty(); }
};

struct Expr {
  // With the operands of each. One in brackets is kAbsent where it is left out.
  enum class Form : uint8_t {
    kAbsent,
    kLiteral,
    kParameter,
    kVariable,
    kProperty,      // owner
    kIndex,         // owner, index
    kSlice,         // list, [from], [to]
    kOperation,     // One operator, with all its operands.
    kArithmetic,    // Operands, with an operator between each two, from left to right.
    kComparisons,   // Likewise: a < b <= c.
    kIsTyped,       // value
    kIsNormalized,  // value; the name is the form.
    kList,
    kMap,            // A value for each of `names`.
    kMapProjection,  // owner, then a value for each of `names`; kAbsent for `.*`.
    kCall,
    kCountAll,
    kCase,           // [subject], then WHEN and THEN in turn, then [ELSE]
    kCaseSubject,    // Stands for the subject within a WHEN.
    kComprehension,  // list, [filter], [result]; the variable is names[0].
    kQuantifier,     // list, filter; the name is "all", "any", "none" or "single".
    kReduce,         // initial, list, step; `names` has the accumulator and the variable.
    kLabelTest,      // owner, then labels: the next forms, joined by AND, OR and NOT.
    kLabel,
    kAnyLabel,
    kAllOfLabels,  // names
    kAnyOfLabels,  // names
    // Each of these has a query.
    kPattern,
    kExists,
    kCount,
    kCollect,
    kShortestPath,
  };

  bool is(Form wanted) const { return form == wanted; }
  bool is_absent() const { return is(Form::kAbsent); }

  Form form = Form::kAbsent;
  bool distinct = false;
  uint32_t offset = 0;
  uint32_t end = 0;
  uint32_t height = 0;
  std::string name;
  Datum literal;
  std::vector<Op> operators;
  std::vector<Expr> operands;
  std::vector<Name> names;
  std::shared_ptr<const TypeTest> type;
  std::shared_ptr<const Query> query;
  std::string_view source;  // Of the query.
};

// Whether they are written alike, but for spaces, brackets and the case of functions' names.
bool SameExpression(const Expr& left, const Expr& right);

struct Repetition {
  uint32_t min = 1;
  uint32_t max = kUnbounded;
};

// A part of a path pattern.
struct Element {
  enum class Form : uint8_t { kNode, kRelationship, kGroup };

  Form form{};
  uint32_t offset = 0;
  Name variable;
  Expr labels;
  Expr properties;
  Expr filter;
  Direction direction = Direction::kBoth;
  std::optional<Repetition> repetition;
  std::vector<Element> elements;  // Of a group, whose variable is a path.
};

// ANY k, SHORTEST k or SHORTEST k GROUPS, which the other selectors are short for.
struct PathSelector {
  Expr count;           // Absent for 1.
  bool groups = false;  // It counts lengths, and keeps every path of each.
};

struct PathPattern {
  Name variable;
  std::optional<PathSelector> selector;
  Shortest shortest = Shortest::kNo;
  std::vector<Element> elements;
};

// SEARCH variable IN (VECTOR INDEX index FOR query WHERE filter LIMIT limit) SCORE AS score
struct Search {
  Name variable;
  bool is_text = false;
  Expr index;
  Expr query;
  Expr filter;
  Expr limit;
  Name score;
};

struct Match {
  bool optional = false;
  std::vector<PathPattern> paths;
  Expr filter;
  std::optional<Search> search;
};

struct Unwind {
  Expr list;
  Name variable;
};

struct ProjectionItem {
  Expr value;
  Name alias;  // The value's own text, unless `has_alias`.
  bool has_alias = false;
};

struct SortItem {
  Expr value;
  bool descending = false;
};

// WITH or RETURN, or a clause that is short for a WITH.
struct Projection {
  bool is_return = false;
  bool is_let = false;
  bool distinct = false;
  bool star = false;
  std::vector<ProjectionItem> items;
  std::vector<SortItem> order;
  Expr skip;
  Expr limit;
  Expr filter;
};

struct Create {
  std::vector<PathPattern> paths;
};

// An item of SET or REMOVE. The target is a kProperty, a kIndex, a kLabelTest or a kVariable.
struct Change {
  Expr target;
  Expr value;
  bool adds = false;  // +=
  bool removes = false;
};

struct Update {
  std::vector<Change> changes;
};

struct Merge {
  PathPattern path;
  Update on_create;
  Update on_match;
};

struct Delete {
  bool detach = false;
  std::vector<Expr> targets;
};

struct Foreach {
  Name variable;
  Expr list;
  std::shared_ptr<const Query> body;
};

struct Batching {
  Expr rows;
  OnError on_error = OnError::kFail;
  Name status;
  bool is_concurrent = false;
  Expr concurrency;
};

struct CallSubquery {
  bool optional = false;
  bool has_scope = false;  // CALL (...) {}
  bool imports_all = false;
  std::vector<Name> imports;
  std::shared_ptr<const Query> body;
  std::optional<Batching> batching;
};

// A query in braces, a UNION beside a NEXT, or the branches of a WHEN. Its columns take the place
// of all variables.
struct Composed {
  std::shared_ptr<const Query> body;
  std::vector<Expr> conditions;  // For WHEN: of each branch but an ELSE.
  bool is_return = true;         // Unless a NEXT follows.
};

struct CallProcedure {
  bool optional = false;
  Name name;
  std::optional<std::vector<Expr>> arguments;
  std::optional<Projection> yield;
};

struct Show {
  // For a listing of the server, which has no subject.
  std::optional<admin::Listing> of_server;
  Expr names;

  std::string subject;
  std::string filter_words;
  bool yields = false;
  Projection projection;
};

struct LoadCsv {
  bool with_headers = false;
  Expr url;
  Name variable;
  formats::Delimiter delimiter = ',';
};

struct Finish {};

// CREATE or DROP of an index or a constraint.
struct SchemaChange {
  enum class Requirement : uint8_t { kUnique, kNotNull, kKey, kTyped };

  bool creates = false;
  bool is_constraint = false;
  bool conditional = false;
  Expr name;
  std::string index_kind;
  bool on_relationships = false;
  std::vector<std::string> labels_or_types;
  std::vector<std::string> keys;
  Requirement requirement{};
  Type property_type;
  Expr options;
};

struct Administration {
  Expr& operator[](admin::Operand operand) { return operands[static_cast<size_t>(operand)]; }

  admin::Command command;
  std::vector<Expr> operands = std::vector<Expr>(admin::kOperandCount);
};

struct Clause {
  using Body =
      std::variant<Match, Unwind, Projection, Create, Merge, Update, Delete, Foreach, CallSubquery,
                   CallProcedure, Show, LoadCsv, Finish, SchemaChange, Administration, Composed>;

  template <typename T>
  const T* If() const {
    return std::get_if<T>(body.get());
  }

  uint32_t offset = 0;
  std::unique_ptr<Body> body;
};

struct Query {
  std::vector<std::vector<Clause>> branches;  // Of a UNION, if there are several.
  bool union_all = false;
};

enum class Mode : uint8_t { kRun, kExplain, kProfile };

struct Statement {
  Mode mode = Mode::kRun;
  Name database;  // Of USE.
  Query query;
};

}  // namespace nexus::cypher::syntax
