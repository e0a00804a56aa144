// Runs queries/*.test. In those, `= A claim` begins a case on an empty database. Blank lines part
// its statements, each of which is committed alone and is followed by what it must give:
//
//   | 1 | 'a' |        a row; all are listed, in order if the statement has ORDER BY
//   ! text             an error with this in its message
//   ? text             a warning with this in it
//   + nodes_created 2  a count
//   ~ text             its plan has this in it; after `~!`, it has not
#include <gmock/gmock.h>

#include <fstream>
#include <map>

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

struct Statement {
  int line = 0;
  std::string text;
  std::vector<std::string> expectations;
};

uint64_t CountCalled(const std::string& name, const cypher::UpdateCounts& counts) {
  return std::map<std::string, uint64_t>{{"nodes_created", counts.nodes_created},
                                         {"nodes_deleted", counts.nodes_deleted},
                                         {"relationships_created", counts.relationships_created},
                                         {"relationships_deleted", counts.relationships_deleted},
                                         {"properties_set", counts.properties_set},
                                         {"labels_added", counts.labels_added},
                                         {"labels_removed", counts.labels_removed},
                                         {"indexes_added", counts.indexes_added},
                                         {"indexes_removed", counts.indexes_removed},
                                         {"constraints_added", counts.constraints_added},
                                         {"constraints_removed", counts.constraints_removed}}
      .at(name);
}

void Check(const Statement& statement, Session& session) {
  const std::string plan = cypher::PlanText(session.Run("EXPLAIN " + statement.text).summary.plan);
  const Answer answer = session.RunAlone(statement.text);
  const std::string error = answer.error ? answer.error->what() : "";
  std::vector<std::string> warnings;
  for (const cypher::Warning& warning : answer.summary.warnings)
    warnings.push_back(warning.message);
  std::vector<std::string> rows;
  bool expects_error = false;
  for (const std::string& line : statement.expectations) {
    const std::string rest = line.substr(line.find(' ') + 1);
    expects_error |= line[0] == '!';
    if (line[0] == '|') {
      rows.push_back(line);
    } else if (line[0] == '!') {
      EXPECT_THAT(error, HasSubstr(rest));
    } else if (line[0] == '?') {
      EXPECT_THAT(warnings, Contains(HasSubstr(rest)));
    } else if (line[0] == '+') {
      const std::string name = rest.substr(0, rest.find(' '));
      EXPECT_EQ(fmt::format("{} {}", name, CountCalled(name, answer.summary.counts)), rest);
    } else if (line[1] == '!') {
      EXPECT_THAT(plan, Not(HasSubstr(rest)));
    } else {
      EXPECT_THAT(plan, HasSubstr(rest));
    }
  }
  if (expects_error) return;
  ASSERT_EQ(error, "");
  std::vector<std::string> found = answer.Lines();
  if (statement.text.find("ORDER BY") == std::string::npos) {
    std::ranges::sort(found);
    std::ranges::sort(rows);
  }
  EXPECT_EQ(found, rows) << plan;
}

class QueryFile : public ::testing::TestWithParam<std::filesystem::path> {};

TEST_P(QueryFile, Holds) {
  std::ifstream file(GetParam());
  std::optional<Session> session;
  std::string claim;
  Statement statement;
  int checked = 0;
  std::string line;
  for (int number = 1; std::getline(file, line) || !statement.text.empty(); ++number) {
    if (!file || line.empty()) {
      SCOPED_TRACE(
          fmt::format("{}:{} {}\n{}", GetParam().string(), statement.line, claim, statement.text));
      if (!statement.text.empty()) Check(statement, session.value());
      checked += static_cast<int>(statement.expectations.size());
      statement = {};
    } else if (line[0] == '=') {
      claim = line;
      session.emplace(cypher::EngineOptions{.load_csv_dir = GetParam().parent_path()});
    } else if (std::string_view("|!?+~").find(line[0]) != std::string_view::npos) {
      statement.expectations.push_back(line);
    } else if (line[0] != '#') {
      if (statement.text.empty()) statement.line = number;
      statement.text += line + "\n";
    }
  }
  EXPECT_GT(checked, 0);
}

std::vector<std::filesystem::path> Files() {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator("tests/cypher/queries")) {
    if (entry.path().extension() == ".test") files.push_back(entry.path());
  }
  return files;
}

INSTANTIATE_TEST_SUITE_P(, QueryFile, ::testing::ValuesIn(Files()),
                         [](const auto& file) { return file.param.stem().string(); });

}  // namespace
}  // namespace nexus::test
