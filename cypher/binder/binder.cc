#include "cypher/binder/binder.h"

#include "cypher/binder/bind_clauses.h"

namespace nexus::cypher::bound {

logical::Statement Bind(const syntax::Statement& parsed, std::string_view text,
                        const ProcedureTable& procedures, const Cancellation& cancellation) {
  logical::Statement statement{.mode = parsed.mode, .needs = {.database = parsed.database.text}};
  Symbols symbols(*statement.tables, cancellation);
  Scopes scopes(symbols);
  BindContext context{text, procedures, statement, statement.tables->exprs, symbols, scopes};
  Columns columns;
  statement.query =
      BindQuery(context, parsed.query, QueryPlace::kStatement, nullptr, nullptr, columns);
  for (auto& [name, variable] : columns) statement.column_names.push_back(std::move(name));
  return statement;
}

}  // namespace nexus::cypher::bound
