#include "cypher/statement.h"

#include "cypher/syntax/diagnostics.h"

namespace nexus::cypher {

std::vector<Datum> Statement::ValuesOf(const Datum& given) const {
  std::vector<Datum> values;
  for (const logical::ParameterUse& use : plan.tables->parameters) {
    const Datum* value = given.is(Kind::kMap) ? given.Find(use.name) : nullptr;
    if (value != nullptr || mode == syntax::Mode::kExplain) {
      values.push_back(value != nullptr ? *value : Datum());
      continue;
    }
    NearestName nearest(use.name);
    for (size_t i = 0; given.is(Kind::kMap) && i < given.map().size(); ++i) {
      nearest.Consider(given.map()[i].key);
    }
    throw Locate(Error(ErrorCode::kParameterMissing, "The parameter {} was not given.{}",
                       Quoted(use.name), Suggestion(nearest))
                     .Because("MissingParameter")
                     .At({use.offset}),
                 text);
  }
  return values;
}

}  // namespace nexus::cypher
