// Any text, as a query on a small graph: it must give rows or an Error.
#include <cstdlib>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

Session& SmallGraph() {
  // Not static: closing it needs the thread's compression context, which ends before statics do.
  thread_local Session session;
  if (session.view().node_count() > 0) return session;
  session.RunAlone("CREATE INDEX FOR (n:A) ON (n.i, n.s)");
  session.RunAlone(R"(CREATE (a:A {i: 1, s: 'a'})-[:R {i: 1}]->(b:A:B {i: 2.5, l: [1]})-[:S]->(a),
                             (b)-[:R]->(b), ({s: 'é'}))");
  session.UseEngine({.max_query_bytes = 8 << 20, .query_timeout = std::chrono::milliseconds(50)},
                    {});
  return session;
}

void Fuzz(std::string_view text) {
  Session& session = SmallGraph();
  const cypher::Datum parameters = cypher::Datum::Map({{"p", cypher::Datum::Integer(1)}});
  const Answer answer = session.Run(text, parameters);
  if (answer.error && answer.error->code() == ErrorCode::kInternal) std::abort();
  if (!answer.was_planned) return;
  cypher::PlanText(answer.summary.plan);
  session.RollBack();
  // Only CALL IN TRANSACTIONS commits.
  if (session.view().node_count() != 3) session.RunAlone("MATCH (n) DETACH DELETE n");
}

}  // namespace
}  // namespace nexus::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::test::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
