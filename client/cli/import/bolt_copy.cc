#include "client/cli/import/bolt_copy.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>
#include <re2/re2.h>

#include <map>

#include "base/text/printable.h"
#include "client/bolt/values.h"
#include "client/cli/import/outcome.h"
#include "client/cli/import/row_batch.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

using client::bolt::Connection;
using client::bolt::Reader;
using Kind = bolt::Token::Kind;

// By what is counted, as a message names it.
using CountsByName = std::map<std::string, uint64_t>;
constexpr const char* kNodes = "nodes";
constexpr const char* kRelationships = "relationships";

std::string WithLabel(std::string_view name) {
  return "nodes with the label " + QuotedExcerpt(name);
}
std::string OfType(std::string_view name) {
  return "relationships of the type " + QuotedExcerpt(name);
}

std::vector<std::string> ReadTexts(Connection& source, std::string_view query) {
  std::vector<std::string> texts;
  source.Read(query, [&](Reader& in) { texts.emplace_back(in.String()); });
  return texts;
}

// Neo4j reads \u escapes even within backticks, so a name with a backslash goes as a parameter,
// which is slower.
CountsByName CountSource(Connection& source) {
  CountsByName counts;
  const auto count = [&](const std::string& what, std::string_view match, std::string_view name) {
    source.Read(
        fmt::format("MATCH {} RETURN count(x)", match),
        [&](bolt::Writer& out) { out.Map(1).String("name").String(name); },
        [&](Reader& in) { counts[what] += in.Integer(); });
  };
  const auto pattern = [](const std::string& name, std::string_view plain,
                          std::string_view by_parameter) {
    if (name.find('\\') != name.npos) return std::string(by_parameter);
    return fmt::format(fmt::runtime(plain), absl::StrReplaceAll(name, {{"`", "``"}}));
  };
  count(kNodes, "(x)", "");
  count(kRelationships, "()-[x]->()", "");
  for (const std::string& label : ReadTexts(source, "CALL db.labels()")) {
    count(WithLabel(label), pattern(label, "(x:`{}`)", "(x) WHERE $name IN labels(x)"), label);
  }
  for (const std::string& type : ReadTexts(source, "CALL db.relationshipTypes()")) {
    count(OfType(type), pattern(type, "()-[x:`{}`]->()", "()-[x]->() WHERE type(x) = $name"), type);
  }
  return counts;
}

// A line for each.
std::string Differences(const CountsByName& source, const v1::GetStatusResponse& target) {
  std::map<std::string, std::array<uint64_t, 2>> both{
      {kNodes, {0, target.nodes()}}, {kRelationships, {0, target.relationships()}}};
  for (const auto& [label, count] : target.labels()) both[WithLabel(label)][1] += count;
  for (const auto& [type, count] : target.types()) both[OfType(type)][1] += count;
  for (const auto& [what, count] : source) both[what][0] = count;
  std::string lines;
  for (const auto& [what, counts] : both) {
    if (counts[0] != counts[1])
      lines += fmt::format("\nThe source has {} {}, and Nexus {}.", counts[0], what, counts[1]);
  }
  return lines;
}

class GraphCopy {
 public:
  GraphCopy(client::Client& target, uint64_t total)
      : stream_(target.BeginImport()), progress_("Copying", total) {}

  void CopyNodes(Connection& source) {
    NodeBatch batch({.key_heading = "id"});
    std::vector<std::string_view> labels;
    Copy(source, "MATCH (n) RETURN id(n), labels(n), properties(n)", batch, "The source's nodes",
         [&](Reader& in) {
           batch.keys().AddKey(in.Integer());
           labels.resize(in.Expect(Kind::kList).size);
           for (std::string_view& label : labels) label = in.String();
           batch.SetLabels(labels);
         });
  }

  void CopyRelationships(Connection& source) {
    RelationshipBatch batch({.start_heading = "start", .end_heading = "end"});
    Copy(source, "MATCH (a)-[r]->(b) RETURN id(a), id(b), type(r), properties(r)", batch,
         "The source's relationships", [&](Reader& in) {
           batch.start_keys().AddKey(in.Integer());
           batch.end_keys().AddKey(in.Integer());
           batch.SetType(in.String());
         });
  }

  v1::ImportSummary Commit() {
    progress_.Relabel("Committing");
    return stream_.Commit();
  }

 private:
  // A row's last value is the properties, and `read_head` reads those before.
  void Copy(Connection& source, std::string_view query, RowBatch& batch, const std::string& name,
            Connection::OnRecord read_head) {
    uint64_t rows = 0;
    source.Read(query, [&](Reader& in) {
      read_head(in);
      for (uint32_t left = in.Expect(Kind::kMap).size; left > 0; --left) {
        ColumnBuilder& column = batch.Property(in.String());
        column.Add(client::bolt::ReadValue(in));
      }
      batch.EndRow(++rows);
      progress_.Advance(1);
      if (!batch.full_or_wide()) return;
      batch.Flush(stream_, name);
      batch.ForgetProperties();
    });
    batch.Flush(stream_, name);
  }

  client::ImportStream stream_;
  ProgressBar progress_;
};

v1::ImportSummary CopyGraph(Connection& source, client::Client& target, uint64_t total) {
  const InterruptGuard guard(kNothingImported);
  bool committing = false;
  try {
    GraphCopy copy(target, total);
    copy.CopyNodes(source);
    copy.CopyRelationships(source);
    const InterruptGuard late_guard(kOutcomeUnknown);
    committing = true;
    return copy.Commit();
  } catch (const Error& error) {
    throw WithOutcome(error, committing);
  }
}

// Returns how many were made, and adds a line to `failures` for each other.
uint64_t CreateAll(const std::vector<std::string>& statements, client::Client& target,
                   std::string& failures) {
  uint64_t made = 0;
  for (const std::string& statement : statements) {
    try {
      // The source chooses the text, and must not be able to run just anything here.
      if (!RE2::PartialMatch(statement, R"(^CREATE (CONSTRAINT|([A-Z]+ )?INDEX) `)")) {
        throw client::Error(v1::ERROR_CODE_INVALID_ARGUMENT,
                            "It does not define an index or a constraint.");
      }
      const v1::QueryResponse response = target.Query(statement);
      for (const auto& warning : response.summary().warnings()) Note(warning.message());
      ++made;
    } catch (const client::Error& error) {
      if (error.code() == v1::ERROR_CODE_UNAVAILABLE) throw;
      const std::string_view cause = error.what();
      failures += fmt::format("\nLeft out {}: {}", QuotedExcerpt(statement),
                              cause.substr(0, cause.find('\n')));
    }
  }
  return made;
}

}  // namespace

CopySummary CopyOverBolt(Connection& source, client::Client& target) {
  if (target.GetStatus().nodes() > 0) {
    throw client::Error(
        v1::ERROR_CODE_INVALID_STATE,
        fmt::format("A copy needs a database without nodes, and this one has some. {}",
                    kNothingImported));
  }
  const std::vector<std::string> constraints =
      ReadTexts(source, "SHOW CONSTRAINTS YIELD createStatement");
  // Nexus finds labels and types without being told to.
  const std::vector<std::string> indexes =
      ReadTexts(source,
                "SHOW INDEXES YIELD createStatement, type, owningConstraint "
                "WHERE type <> 'LOOKUP' AND owningConstraint IS NULL RETURN createStatement");
  CountsByName before = CountSource(source);
  CopySummary summary{CopyGraph(source, target, before[kNodes] + before[kRelationships])};

  const InterruptGuard guard(
      "The graph was copied, but perhaps not all of its indexes and constraints.");
  summary.constraints = CreateAll(constraints, target, summary.faults);
  summary.indexes = CreateAll(indexes, target, summary.faults);
  summary.skipped_indexes = indexes.size() - summary.indexes;
  const std::string lines = Differences(CountSource(source), target.GetStatus());
  summary.counts_agree = lines.empty();
  if (!lines.empty()) summary.faults += lines + "\nOne of the two was written to meanwhile.";
  return summary;
}

}  // namespace nexus::cli
