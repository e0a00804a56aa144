// Any text, as a Lucene query under each kind of analyzer: it must give hits or be refused.
#include <cstdlib>

#include "base/text/utf8.h"
#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

constexpr std::array kLuceneAnalyzers = {"standard", "french", "cjk", "url_or_email", "keyword"};

Session& IndexedTexts() {
  // Not static: closing it needs the thread's compression context, which ends before statics do.
  thread_local Session session;
  if (session.view().node_count() > 0) return session;
  session.RunAlone("CREATE FULLTEXT INDEX words FOR (n:T) ON EACH [n.title, n.body]");
  session.RunAlone(R"(CREATE (:T {title: 'Full moon', body: "l'été 東京都 🌙 a@b.org moon tide"}),
                             (:T {title: 'Tides', body: 'the moon and the sun'}))");
  session.UseEngine({.max_query_bytes = 8 << 20, .query_timeout = std::chrono::milliseconds(200)},
                    {});
  return session;
}

void FuzzLucene(std::string_view text) {
  if (!IsUtf8(text)) return;
  using cypher::Datum;
  const Datum parameters = Datum::Map(
      {{"analyzer", Datum::String(kLuceneAnalyzers[text.size() % kLuceneAnalyzers.size()])},
       {"text", Datum::String(text)}});
  const Answer answer = IndexedTexts().Run(
      "CALL db.index.fulltext.queryNodes('words', $text, {analyzer: $analyzer})", parameters);
  if (answer.error && answer.error->code() == ErrorCode::kInternal) std::abort();
}

}  // namespace
}  // namespace nexus::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::test::FuzzLucene({reinterpret_cast<const char*>(data), size});
  return 0;
}
