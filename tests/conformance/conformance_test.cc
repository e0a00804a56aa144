// Runs openCypher's Technology Compatibility Kit, from the outside test data.
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <regex>
#include <set>

#include "cypher/value/compare.h"
#include "tests/conformance/feature_file.h"
#include "tests/conformance/notation.h"
#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using namespace cypher;
namespace fs = std::filesystem;

// What the graph holds, under the names that side effects have.
using Contents = std::map<std::string, std::set<std::string>>;

std::string_view KindOf(const Error& error) {
  switch (error.code()) {
    case ErrorCode::kSyntaxError:
      return "SyntaxError";
    case ErrorCode::kSemanticError:
      return "SemanticError";
    case ErrorCode::kTypeError:
      return "TypeError";
    case ErrorCode::kInvalidArgument:
      return "ArgumentError";
    case ErrorCode::kArithmeticError:
      return "ArithmeticError";
    case ErrorCode::kNotFound:
      return "EntityNotFound";
    case ErrorCode::kParameterMissing:
      return "ParameterMissing";
    case ErrorCode::kProcedureNotFound:
      return "ProcedureError";
    case ErrorCode::kNodeHasRelationships:
      return "ConstraintVerificationFailed";
    default:
      return "another error";
  }
}

// "name :: STRING?, id :: INTEGER?"
template <typename Field>
std::vector<Field> FieldsOf(const std::string& list) {
  static const std::regex kField(R"((\w+) :: (\w+))");
  static const std::map<std::string, Type> kTypes{{"STRING", types::kString},
                                                  {"INTEGER", types::kInteger},
                                                  {"FLOAT", types::kFloat},
                                                  {"NUMBER", types::kNumber}};
  std::vector<Field> fields;
  for (std::sregex_iterator next(list.begin(), list.end(), kField), end; next != end; ++next) {
    fields.push_back({(*next)[1], kTypes.at((*next)[2])});
  }
  return fields;
}

std::vector<std::vector<Datum>> RowsOf(const Table& table) {
  std::vector<std::vector<Datum>> rows;
  for (size_t i = 1; i < table.size(); ++i) {
    std::ranges::transform(table[i], std::back_inserter(rows.emplace_back()), ReadNotation);
  }
  return rows;
}

// One that looks its outputs up in a table.
Procedure ProcedureOf(const ScenarioStep& step) {
  static const std::regex kSignature(R"(procedure ([\w.]+)\((.*)\) :: \((.*)\))");
  std::smatch parts;
  std::regex_search(step.sentence, parts, kSignature);
  Procedure procedure{parts[1], FieldsOf<Procedure::Input>(parts[2]),
                      FieldsOf<Procedure::Output>(parts[3])};
  procedure.call = [rows = RowsOf(step.table)](std::span<const Datum> arguments, Context&) {
    return [&rows, arguments, next = size_t{0}](std::span<Datum> out) mutable {
      while (next < rows.size()) {
        const std::span<const Datum> row = rows[next++];
        if (!std::ranges::equal(arguments, row.first(arguments.size()), Equivalent)) continue;
        std::ranges::copy(row.subspan(arguments.size()), out.begin());
        return true;
      }
      return false;
    };
  };
  return procedure;
}

class ScenarioRun {
 public:
  ScenarioRun(Session& session, fs::path root) : session_(session), root_(std::move(root)) {
    session.RollBack();
    session.UseEngine(options_, {});
  }

  void Take(const ScenarioStep& step) {
    const std::string& sentence = step.sentence;
    if (sentence == "an empty graph" || sentence == "any graph") {
      EXPECT_EQ(session_.view().node_count(), 0U);
    } else if (sentence.ends_with(" graph")) {
      const std::string name = sentence.substr(4, sentence.size() - 10);
      std::ifstream file(root_ / "graphs" / name / (name + ".cypher"));
      Prepare(std::string(std::istreambuf_iterator<char>(file), {}));
    } else if (sentence == "having executed:") {
      Prepare(step.text);
    } else if (sentence == "parameters are:") {
      for (const auto& row : step.table) parameters_.push_back({row[0], ReadNotation(row[1])});
    } else if (sentence.starts_with("there exists a procedure")) {
      procedures_.Add(ProcedureOf(step));
      session_.UseEngine(options_, procedures_);
    } else if (sentence.starts_with("executing")) {
      before_ = ReadContents();
      query_ = step.text;
      answer_ = session_.Run(query_, Datum::Map(parameters_));
    } else if (sentence.starts_with("the result should be")) {
      CheckRows(step);
    } else if (sentence.find("side effects") != std::string::npos) {
      CheckSideEffects(step.table);
    } else if (sentence.find("should be raised") != std::string::npos) {
      CheckError(sentence);
    } else {
      ADD_FAILURE() << "unknown step: " << sentence;
    }
  }

 private:
  void Prepare(const std::string& text) {
    const Answer answer = session_.Run(text);
    EXPECT_FALSE(answer.error) << answer.error->what();
  }

  Contents ReadContents() {
    static const std::pair<std::string, std::string> kQueries[] = {
        {"nodes", "MATCH (n) RETURN id(n)"},
        {"relationships", "MATCH ()-[r]->() RETURN id(r)"},
        {"labels", "MATCH (n) UNWIND labels(n) AS label RETURN label"},
        {"properties", "MATCH (n) UNWIND keys(n) AS k RETURN id(n), k, n[k]"},
        {"properties", "MATCH ()-[r]->() UNWIND keys(r) AS k RETURN 'r', id(r), k, r[k]"}};
    Contents contents;
    for (const auto& [name, query] : kQueries) {
      const Answer answer = session_.Run(query);
      EXPECT_FALSE(answer.error);
      for (const std::string& line : answer.Lines()) contents[name].insert(line);
    }
    EXPECT_EQ(contents["nodes"].size(), session_.view().node_count());
    EXPECT_EQ(contents["relationships"].size(), session_.view().relationship_count());
    return contents;
  }

  void CheckRows(const ScenarioStep& step) const {
    ASSERT_FALSE(answer_.error) << answer_.error->what() << "\n" << query_;
    if (!step.table.empty()) {
      EXPECT_EQ(answer_.columns, step.table[0]) << query_;
    }
    const bool sorts_lists = step.sentence.find("ignoring element order") != std::string::npos;
    std::vector<std::string> found = answer_.Lines(sorts_lists);
    std::vector<std::string> expected = Answer{.rows = RowsOf(step.table)}.Lines(sorts_lists);
    if (step.sentence.find(", in order") == std::string::npos) {
      std::ranges::sort(found);
      std::ranges::sort(expected);
    }
    EXPECT_EQ(found, expected) << query_;
  }

  void CheckSideEffects(const Table& table) {
    ASSERT_FALSE(answer_.error);
    Contents after = ReadContents();
    std::map<std::string, size_t> found;
    for (const char* name : {"nodes", "relationships", "labels", "properties"}) {
      for (const std::string& item : after[name]) {
        if (!before_[name].contains(item)) ++found[std::string("+") + name];
      }
      for (const std::string& item : before_[name]) {
        if (!after[name].contains(item)) ++found[std::string("-") + name];
      }
    }
    std::map<std::string, size_t> expected;
    for (const auto& row : table) {
      if (row[1] != "0") expected[row[0]] = std::stoul(row[1]);
    }
    EXPECT_EQ(found, expected) << query_;
  }

  // "a SyntaxError should be raised at compile time: UndefinedVariable"
  void CheckError(const std::string& sentence) const {
    ASSERT_TRUE(answer_.error) << sentence << "\n" << query_;
    const std::string_view phase = sentence.find("any time") != std::string::npos ? "any time"
                                   : answer_.was_planned                          ? "runtime"
                                                                                  : "compile time";
    EXPECT_EQ(fmt::format("a {} should be raised at {}: {}", KindOf(*answer_.error), phase,
                          sentence.ends_with('*') ? "*" : answer_.error->reason()),
              sentence)
        << answer_.error->what() << "\n"
        << query_;
  }

  const EngineOptions options_{.nested_properties = false};
  Session& session_;
  const fs::path root_;
  ProcedureTable procedures_;
  Entries parameters_;
  Contents before_;
  std::string query_;
  Answer answer_;
};

TEST(Conformance, EveryScenarioPasses) {
  const auto root = FindTestData("opencypher-tck");
  if (!root) GTEST_SKIP();
  Session session;
  int run = 0;
  int ignored = 0;
  for (const auto& entry : fs::recursive_directory_iterator(*root / "features")) {
    if (entry.path().extension() != ".feature") continue;
    for (const Scenario& scenario : ReadFeatureFile(entry.path())) {
      ++(scenario.is_ignored ? ignored : run);
      if (scenario.is_ignored) continue;
      SCOPED_TRACE(entry.path().stem().string() + " " + scenario.name);
      ScenarioRun steps(session, *root);
      for (const ScenarioStep& step : scenario.steps) steps.Take(step);
    }
  }
  EXPECT_EQ(run, 3896);
  EXPECT_EQ(ignored, 1);
}

}  // namespace
}  // namespace nexus::test
