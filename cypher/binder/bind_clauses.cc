// Queries, and the order of their clauses.
#include "cypher/binder/binder.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;
using Syntax = syntax::Expr::Form;

// MATCHes in a row are planned as one pattern, up to this size.
constexpr size_t kMaxJoinedNodes = 16;

Error Misplaced(uint32_t offset, std::string_view message) {
  return SyntaxError(offset, "InvalidClauseComposition", "{}", message);
}

bool HasShortest(const Match& match) {
  return std::ranges::any_of(match.pattern.repeats,
                             [](const Repeat& repeat) { return repeat.shortest != Shortest::kNo; });
}

template <typename T>
void MoveAll(std::vector<T>& from, std::vector<T>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

}  // namespace

Statement Binder::Bind(const syntax::Statement& statement) {
  Columns columns;
  statement_.mode = statement.mode;
  statement_.query = BindQuery(statement.query, Place::kStatement, nullptr, nullptr, columns);
  for (auto& [name, variable] : columns) statement_.column_names.push_back(std::move(name));
  return std::move(statement_);
}

void Binder::Open(Place place) { open_queries_.push_back({place, next_slot()}); }

void Binder::Close(Query& query) {
  query.imports = std::move(open_queries_.back().imports);
  query.writes = open_queries_.back().writes;
  MakeSet(query.imports);
  open_queries_.pop_back();
}

Query Binder::BindQuery(const syntax::Query& query, Place place, const Scope* visible,
                        const Scope* importable, Columns& columns) {
  Open(place);
  const bool is_union = query.branches.size() > 1;
  Query bound{.distinct = is_union && !query.union_all};
  for (const std::vector<syntax::Clause>& clauses : query.branches) {
    const InnerScope scope(*this, visible);
    if (importable != nullptr) ImportByWith(clauses[0], *importable);
    Branch& branch = bound.branches.emplace_back();
    const Columns returned = BindClauses(clauses, branch.clauses);
    if (place != Place::kExpression && returned.empty()) CheckEnding(clauses);
    if (bound.branches.size() == 1) columns = returned;
    for (auto& [name, variable] : columns) {
      const auto same = is_union ? std::ranges::find(returned, name, &Columns::value_type::first)
                                 : returned.begin() + std::ssize(branch.results);
      if (same == returned.end()) break;
      branch.results.push_back(same->second->slot);
      if (is_union) variable = NewVariable(variable->type | same->second->type, name);
    }
    if (branch.results.size() != columns.size() || returned.size() != columns.size()) {
      throw SyntaxError(clauses.back().offset, "DifferentColumnsInUnion",
                        "Each part of a UNION must return the same column names.");
    }
  }
  for (const auto& [name, variable] : columns) bound.results.push_back(variable->slot);
  Close(bound);
  return bound;
}

void Binder::ImportByWith(const syntax::Clause& first, const Scope& importable) {
  const auto* with = first.If<syntax::Projection>();
  if (with == nullptr || with->is_return) return;
  bool imports = with->star;
  bool is_plain = !with->distinct && with->order.empty() && with->filter.is_absent() &&
                  with->skip.is_absent() && with->limit.is_absent();
  for (const Scope* scope = &importable; scope != nullptr; scope = scope->outer) {
    if (with->star) scope_->variables.insert(scope->variables.begin(), scope->variables.end());
    for (const syntax::ProjectionItem& item : with->items) {
      const bool is_variable = item.value.is(Syntax::kVariable);
      is_plain &= is_variable && (!item.has_alias || item.alias.text == item.value.name);
      const auto found = scope->variables.find(item.value.name);
      if (!is_variable || found == scope->variables.end()) continue;
      imports = true;
      scope_->variables.insert(*found);
    }
  }
  if (imports && !is_plain) {
    throw Misplaced(first.offset,
                    "A WITH that imports variables can only list them. Add a second WITH for the "
                    "rest, or import with CALL (...) {...}.");
  }
}

// For a query that returns nothing.
void Binder::CheckEnding(std::span<const syntax::Clause> clauses) const {
  const syntax::Clause& last = clauses.back();
  const auto* call = last.If<syntax::CallProcedure>();
  const auto* subquery = last.If<syntax::CallSubquery>();
  const syntax::Clause* inner = subquery != nullptr ? &subquery->body->branches[0].back() : nullptr;
  if (last.If<syntax::Match>() || last.If<syntax::Unwind>() || last.If<syntax::Projection>() ||
      last.If<syntax::LoadCsv>() || (call != nullptr && call->yield) ||
      (inner != nullptr && inner->If<syntax::Projection>())) {
    throw Misplaced(last.offset, "A query cannot end with this clause. Add a RETURN after it.");
  }
}

Binder::Columns Binder::BindClauses(std::span<const syntax::Clause> clauses, Clauses& out) {
  const bool alone = clauses.size() == 1 && open_queries_.size() == 1;
  Columns columns;
  for (const syntax::Clause& clause : clauses) {
    Tick();
    const auto* projection = clause.If<syntax::Projection>();
    const bool ends =
        (projection != nullptr && projection->is_return) || clause.If<syntax::Finish>();
    if (ends && &clause != &clauses.back()) {
      throw Misplaced(clause.offset, "Nothing can follow this clause. To go on, use WITH.");
    }
    if (clause.If<syntax::SchemaChange>() && !alone) {
      throw Misplaced(clause.offset, "A change to the schema must be a statement of its own.");
    }
    columns = BindClause(clause, alone, out);
  }
  return columns;
}

Binder::Columns Binder::BindClause(const syntax::Clause& clause, bool alone, Clauses& out) {
  if (const auto* projection = clause.If<syntax::Projection>()) {
    Columns columns = BindProjection(*projection, clause.offset, out);
    return projection->is_return ? columns : Columns();
  }
  if (const auto* call = clause.If<syntax::CallProcedure>())
    return BindProcedure(*call, alone, out);
  if (const auto* show = clause.If<syntax::Show>()) return BindShow(*show, clause.offset, out);

  if (const auto* match = clause.If<syntax::Match>()) {
    AddMatch(*match, out);
  } else if (const auto* unwind = clause.If<syntax::Unwind>()) {
    const Expr* list = BindExpr(unwind->list);
    const Type element = list->type.Is(kList) ? list->type.element() : kAny;
    out.push_back({Unwind{list, DeclareNew(unwind->variable, element)->slot}});
  } else if (const auto* call = clause.If<syntax::CallSubquery>()) {
    out.push_back({BindCallSubquery(*call, clause.offset)});
  } else if (const auto* load = clause.If<syntax::LoadCsv>()) {
    out.push_back({BindLoadCsv(*load)});
  } else if (const auto* change = clause.If<syntax::SchemaChange>()) {
    out.push_back({BindSchemaChange(*change)});
  } else if (!clause.If<syntax::Finish>()) {
    NoteWrite(clause.offset);
    if (const auto* create = clause.If<syntax::Create>()) BindCreate(*create, out);
    if (const auto* merge = clause.If<syntax::Merge>()) out.push_back({BindMerge(*merge)});
    if (const auto* update = clause.If<syntax::Update>()) out.push_back({BindUpdate(*update)});
    if (const auto* removal = clause.If<syntax::Delete>()) out.push_back({BindDelete(*removal)});
    if (const auto* loop = clause.If<syntax::Foreach>()) out.push_back({BindForeach(*loop)});
  }
  return {};
}

void Binder::AddMatch(const syntax::Match& match, Clauses& out) {
  Match bound = BindMatch(match.paths, match.filter);
  bound.optional = match.optional;
  Match* previous = out.empty() ? nullptr : std::get_if<Match>(&out.back().body);
  if (previous == nullptr || previous->optional || bound.optional || !previous->paths.empty() ||
      HasShortest(*previous) || HasShortest(bound) ||
      previous->pattern.nodes.size() + bound.pattern.nodes.size() > kMaxJoinedNodes ||
      std::ranges::any_of(previous->pattern.predicates, &Expr::is_volatile)) {
    return out.push_back({std::move(bound)});
  }
  Pattern& pattern = previous->pattern;
  std::erase_if(bound.pattern.predicates, [&](const Expr* predicate) {
    return predicate->is(Form::kIsNode) && Contains(pattern.nodes, (*predicate)[0].slot);
  });
  Append(pattern.nodes, bound.pattern.nodes);
  MakeSet(pattern.nodes);
  MoveAll(bound.pattern.hops, pattern.hops);
  MoveAll(bound.pattern.repeats, pattern.repeats);
  MoveAll(bound.pattern.predicates, pattern.predicates);
  previous->paths = std::move(bound.paths);
}

Subquery Binder::BindCallSubquery(const syntax::CallSubquery& call, uint32_t offset) {
  Subquery subquery{.optional = call.optional};
  Scope imported;
  for (const syntax::Name& name : call.imports) {
    imported.variables[name.text] = Resolve(name.text, name.offset);
  }
  if (call.batching) {
    if (open_queries_.size() > 1) {
      throw Misplaced(offset, "CALL IN TRANSACTIONS cannot be inside another subquery.");
    }
    if (open_queries_[0].writes && !statement_.commits_in_batches) {
      throw Misplaced(offset, "CALL IN TRANSACTIONS cannot follow a clause that writes.");
    }
  }
  Columns columns;
  subquery.query = BindQuery(*call.body, Place::kCall, call.imports_all ? scope_ : &imported,
                             call.has_scope ? nullptr : scope_, columns);
  for (const auto& [name, variable] : columns) {
    subquery.outputs.push_back(DeclareNew({name, offset}, variable->type)->slot);
  }
  if (call.batching) subquery.batching = BindBatching(*call.batching, offset);
  return subquery;
}

Batching Binder::BindBatching(const syntax::Batching& batching, uint32_t offset) {
  constexpr int64_t kDefaultRows = 1000;
  const bool changes_graph = statement_.changes_graph;
  NoteWrite(offset);
  statement_.changes_graph = changes_graph;
  statement_.commits_in_batches = true;
  Batching bound{BindCount(batching.rows, "OF ... ROWS"), batching.on_error};
  if (bound.rows == nullptr) bound.rows = exprs().Constant(Datum::Integer(kDefaultRows));
  if (batching.status.empty()) return bound;
  if (batching.on_error == OnError::kFail) {
    throw Misplaced(batching.status.offset,
                    "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK.");
  }
  bound.status = DeclareNew(batching.status, kMap)->slot;
  return bound;
}

LoadCsv Binder::BindLoadCsv(const syntax::LoadCsv& load) {
  return {.url = BindAs(load.url, kString, "LOAD CSV"),
          .row = DeclareNew(load.variable, load.with_headers ? kMap : Type::ListOf(kString))->slot,
          .file = Declare({kFileVariable}, kString)->slot,
          .line = Declare({kLineVariable}, kInteger)->slot,
          .with_headers = load.with_headers,
          .delimiter = load.delimiter};
}

}  // namespace nexus::cypher::bound
