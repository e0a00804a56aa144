// Queries of kinds that other engines have got wrong, from the outside test data.
#include <gtest/gtest.h>
#include <simdjson.h>

#include <fstream>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using cypher::Datum;

Datum DatumOf(simdjson::dom::element json) {
  if (json.is_array()) {
    cypher::Items items;
    for (const simdjson::dom::element item : json) items.push_back(DatumOf(item));
    return Datum::List(std::move(items));
  }
  if (json.is_object()) {
    cypher::Entries entries;
    for (const auto [key, item] : simdjson::dom::object(json)) {
      entries.push_back({std::string(key), DatumOf(item)});
    }
    return Datum::Map(std::move(entries));
  }
  if (json.is_string()) return Datum::String(std::string_view(json));
  if (json.is_int64()) return Datum::Integer(json);
  if (json.is_number()) return Datum::Float(json);
  return json.is_bool() ? Datum::Boolean(json) : Datum();
}

void Check(const Datum& one) {
  SCOPED_TRACE(std::string(one.Find("id")->string()));
  Session session;
  for (const Datum& setup : one.Find("setup")->list()) {
    const Answer answer = session.RunAlone(setup.string());
    ASSERT_FALSE(answer.error) << answer.error->what();
  }
  const Answer answer = session.RunAlone(one.Find("query")->string(), *one.Find("params"));
  const Datum* rows = one.Find("expect_rows");
  ASSERT_EQ(answer.error.has_value(), rows == nullptr)
      << (answer.error ? answer.error->what() : "");
  if (rows == nullptr) return;
  Answer wanted;
  for (const Datum& row : rows->list())
    wanted.rows.emplace_back(row.list().begin(), row.list().end());
  std::vector<std::string> found = answer.Lines();
  std::vector<std::string> expected = wanted.Lines();
  if (!one.Find("ordered")->boolean()) {
    std::ranges::sort(found);
    std::ranges::sort(expected);
  }
  EXPECT_EQ(found, expected);
}

TEST(Cases, EachGivesItsRowsOrAnError) {
  const auto path = FindTestData("cypher-cases.jsonl");
  if (!path) GTEST_SKIP();
  std::ifstream file(*path);
  simdjson::dom::parser parser;
  int count = 0;
  for (std::string line; std::getline(file, line); ++count) Check(DatumOf(parser.parse(line)));
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace nexus::test
