#pragma once

#include <absl/container/flat_hash_map.h>

#include "cypher/binder/tree.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher::bound {

// Resolves a statement's variables, functions and procedures, and checks what can be checked
// without running it. Each throws an Error with a position. One binder binds one statement.
class Binder {
 public:
  Binder(std::string_view text, const ProcedureTable& procedures, const Cancellation& cancellation)
      : text_(text), procedures_(procedures), cancellation_(cancellation) {}

  Statement Bind(const syntax::Statement& statement);

 private:
  using Form = Expr::Form;
  using Written = syntax::Expr;
  using Clauses = std::vector<Clause>;
  using Variables = absl::flat_hash_map<std::string, const Expr*>;
  using Columns = std::vector<std::pair<std::string, const Expr*>>;

  // A name stands for a variable, or within the clause that makes a path for that path.
  struct Scope {
    Variables variables;
    const Scope* outer = nullptr;
  };

  // Makes a scope the current one for as long as it lives.
  class InnerScope : public Scope {
   public:
    InnerScope(Binder& binder, const Scope* visible)
        : Scope{{}, visible}, binder_(binder), previous_(std::exchange(binder.scope_, this)) {}
    explicit InnerScope(Binder& binder) : InnerScope(binder, binder.scope_) {}
    InnerScope(const InnerScope&) = delete;
    InnerScope& operator=(const InnerScope&) = delete;
    ~InnerScope() { binder_.scope_ = previous_; }

   private:
    Binder& binder_;
    Scope* previous_;
  };

  enum class Place : uint8_t { kStatement, kCall, kExpression, kForeach };

  struct OpenQuery {
    Place place{};
    Slot first_slot = 0;
    Slots imports;
    bool writes = false;
  };

  // While the items or the sort keys of an aggregating or DISTINCT projection are bound.
  struct Grouping {
    struct Known {
      const Written* written = nullptr;
      const Expr* value = nullptr;
      const Expr* result = nullptr;
    };

    std::vector<Known> keys;
    std::vector<Known> calls;
    Aggregation* aggregation = nullptr;  // Null once no call may be added.
    bool beside_aggregate = false;
  };

  struct PatternDraft;

  // names.cc
  void Tick();
  Tables& tables() const { return *statement_.tables; }
  ExprArena& exprs() const { return tables().exprs; }
  Slot next_slot() const { return static_cast<Slot>(tables().slot_names.size()); }
  const Expr* NewVariable(Type type, std::string_view name = {});
  const Expr* Declare(const syntax::Name& name, Type type);
  const Expr* DeclareNew(const syntax::Name& name, Type type);
  const Expr* Find(const std::string& name);
  const Expr* Resolve(const std::string& name, uint32_t offset);
  const Expr* Use(const Expr* variable);
  NameRef NameOf(NameKind kind, const std::string& text);
  NameRef ReadName(NameKind kind, const syntax::Name& name);
  NameRef WrittenName(NameKind kind, const std::string& text);
  const Expr* ParameterOf(const std::string& name, uint32_t offset);

  // bind_expressions.cc
  const Expr* BindExpr(const Written& expr);
  const Expr* BindAs(const Written& expr, Type wanted, std::string_view user);
  const Expr* BindPredicate(const Written& expr);
  const Expr* BindForm(const Written& expr);
  Exprs BindOperands(const Written& expr);
  const Expr* BindProperty(const Expr* owner, const syntax::Name& key);
  const Expr* BindOperation(const Written& expr);
  const Expr* BindArithmetic(const Written& expr);
  const Expr* BindComparisons(const Written& expr);
  const Expr* BindCollection(const Written& expr);
  const Expr* BindCase(const Written& expr);
  const Expr* BindIteration(const Written& expr);
  const Expr* BindReduce(const Written& expr);
  const Expr* BindLabels(const Expr* owner, const Written& labels);
  const Expr* BindSubquery(const Written& expr);
  template <typename Body>
  const Expr* Sharing(const Expr* value, Body body);

  // bind_calls.cc
  const Expr* BindCall(const Written& call);
  const Expr* BindSpecialCall(const Written& call);
  const Expr* BindAggregate(const Written& call, const Aggregate* function);
  Exprs BindArguments(const Written& call, std::span<const Parameter> parameters, bool check);
  Exprs BindArguments(const syntax::CallProcedure& call, const Procedure& procedure, bool alone);
  Columns BindProcedure(const syntax::CallProcedure& call, bool alone, Clauses& out);
  Columns BindShow(const syntax::Show& show, uint32_t offset, Clauses& out);

  // bind_patterns.cc
  Match BindMatch(std::span<const syntax::PathPattern> paths, const Written& filter);
  void BindPath(const syntax::PathPattern& path, PatternDraft& draft);
  void BindElements(std::span<const syntax::Element> elements, PatternDraft& draft);
  void BindNode(const syntax::Element& node, PatternDraft& draft);
  void BindHop(const syntax::Element& relationship, PatternDraft& draft);
  void BindRepeat(const syntax::Element& element, PatternDraft& draft);
  const Expr* BindRelationshipVariable(const syntax::Name& name, Type type, PatternDraft& draft);
  void EndAtNode(PatternDraft& draft);
  void BindConditions(PatternDraft& draft);
  void BindConditions(const syntax::Element& element, const Expr* variable, Exprs& predicates);
  void AddDisjointness(PatternDraft& draft);
  bool MoveIntoRepeat(const Expr& predicate, Match& match);
  Assignment NamePath(const syntax::Name& name, const Expr* path);

  // bind_projection.cc
  Columns BindProjection(const syntax::Projection& projection, uint32_t offset, Clauses& out);
  Columns ExpandStar(const syntax::Projection& projection, uint32_t offset);
  const Expr* Materialize(const Expr* value, std::string_view name, Project& project);
  void BindAggregation(const syntax::Projection& projection, Columns& columns, Grouping& grouping,
                       Clauses& out);
  const Expr* FindGrouped(const Written& expr);
  std::pair<const Expr*, size_t> BindFirstTerms(const Written& arithmetic);
  const Expr* BindGrouped(const Written& expr, Grouping* grouping, const Slots& visible);
  const Expr* BindCount(const Written& count, std::string_view user);

  // bind_updates.cc
  void NoteWrite(uint32_t offset);
  void BindCreate(const syntax::Create& create, Clauses& out);
  void BindCreatedPath(const syntax::PathPattern& path, Create& create);
  Create::Element BindCreated(const syntax::Element& element, Slot slot, bool in_merge);
  void BindNames(const Written& labels, NameKind kind, Names& names);
  Merge BindMerge(const syntax::Merge& merge);
  Update BindUpdate(const syntax::Update& update);
  Delete BindDelete(const syntax::Delete& deletion);
  Subquery BindForeach(const syntax::Foreach& loop);
  ChangeSchema BindSchemaChange(const syntax::SchemaChange& change);

  // bind_clauses.cc
  // `visible` is what every clause sees; `importable` what a leading WITH may take.
  Query BindQuery(const syntax::Query& query, Place place, const Scope* visible,
                  const Scope* importable, Columns& columns);
  void Open(Place place);
  void Close(Query& query);
  Columns BindClauses(std::span<const syntax::Clause> clauses, Clauses& out);
  Columns BindClause(const syntax::Clause& clause, bool alone, Clauses& out);
  void CheckEnding(std::span<const syntax::Clause> clauses) const;
  void ImportByWith(const syntax::Clause& first, const Scope& importable);
  void AddMatch(const syntax::Match& match, Clauses& out);
  Subquery BindCallSubquery(const syntax::CallSubquery& call, uint32_t offset);
  Batching BindBatching(const syntax::Batching& batching, uint32_t offset);
  LoadCsv BindLoadCsv(const syntax::LoadCsv& load);

  std::string_view text_;
  const ProcedureTable& procedures_;
  const Cancellation& cancellation_;
  Statement statement_;
  absl::flat_hash_map<std::pair<NameKind, std::string>, NameRef> name_refs_;
  absl::flat_hash_map<std::string, const Expr*> parameters_;
  std::vector<OpenQuery> open_queries_;
  Scope* scope_ = nullptr;
  Grouping* grouping_ = nullptr;
  const Expr* case_subject_ = nullptr;
  uint32_t ticks_ = 0;
  bool in_aggregate_ = false;
  bool in_iteration_ = false;
};

// What the variables of LOAD CSV's file and line are called. No name that a user can type has a bad
// byte in it.
inline constexpr char kFileVariable[] =
    "\xFF"
    "file";
inline constexpr char kLineVariable[] =
    "\xFF"
    "line";
inline bool IsHidden(std::string_view name) { return name.starts_with('\xFF'); }

Error AlreadyBound(const syntax::Name& name);

// Throws unless a value of that type could be of the wanted one. `user` is what wants it.
void RequireType(Type type, Type wanted, uint32_t offset, std::string_view user);

bool HasAggregate(const syntax::Expr& expr);

}  // namespace nexus::cypher::bound
