#include "cypher/binder/bind_search.h"

#include "base/text/printable.h"
#include "cypher/binder/bind_expressions.h"
#include "cypher/binder/bind_procedures.h"
#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher::bound {
namespace {

bool SearchesNodes(const syntax::Match& match, const syntax::Name& variable) {
  for (const syntax::PathPattern& path : match.paths) {
    for (const syntax::Element& element : path.elements) {
      if (element.variable.text == variable.text && !element.repetition &&
          element.form != syntax::Element::Form::kGroup) {
        return element.form == syntax::Element::Form::kNode;
      }
    }
  }
  throw SyntaxError(variable.offset, "UndefinedVariable",
                    "SEARCH needs a node or a relationship of its own MATCH, and {} is neither.",
                    Quoted(variable.text));
}

syntax::ProjectionItem Yielding(std::string output, const syntax::Name& variable) {
  return {syntax::Expr{.form = syntax::Expr::Form::kVariable, .name = std::move(output)}, variable,
          true};
}

}  // namespace

void AddSearch(BindContext& context, const syntax::Match& match, Clauses& out) {
  const syntax::Search& search = match.search.value();
  const bool on_nodes = SearchesNodes(match, search.variable);
  syntax::CallProcedure call{
      .name = syntax::Name{fmt::format("{}{}",
                                       search.is_text ? "db.index.fulltext.query" : "vector.search",
                                       on_nodes ? "Nodes" : "Relationships"),
                           search.variable.offset},
      .arguments = std::vector{search.index, search.limit, search.query},
      .yield = syntax::Projection{.filter = search.filter}};
  if (search.is_text) {
    call.arguments = {search.index,
                      search.query,
                      {.form = syntax::Expr::Form::kMap,
                       .operands = {search.limit},
                       .names = {{"limit", search.limit.offset}}}};
  }
  call.yield->items.push_back(Yielding(on_nodes ? "node" : "relationship", search.variable));
  if (!search.score.empty()) call.yield->items.push_back(Yielding("score", search.score));

  // A null query finds nothing, and so does a limit of 0.
  const Expr* zero = context.exprs.Constant(Datum::Integer(0));
  out.push_back(
      {Filter{{context.exprs.Test(Op::kIsNotNull, {BindExpr(context, search.query)}),
               context.exprs.Test(Op::kNotEqual, {BindExpr(context, search.limit), zero})}}});
  const Expr* known = context.scopes.Find(search.variable.text);
  Variables hits;
  {
    // A variable that has a value already must be among the hits.
    Scope visible = context.scopes.current();
    visible.variables.erase(search.variable.text);
    InnerScope scope(context.scopes, &visible);
    BindProcedure(context, call, false, out);
    hits = std::move(scope.variables);
  }
  if (known != nullptr)
    out.push_back({Filter{{context.exprs.Test(Op::kEqual, {known, hits[search.variable.text]})}}});
  context.scopes.current().variables.merge(hits);
}

}  // namespace nexus::cypher::bound
