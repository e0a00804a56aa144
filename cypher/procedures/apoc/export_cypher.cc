// DumpAsCypher, for export.h. Each node has a label and an id of the dump's own until its
// relationships are made.
#include <algorithm>

#include "cypher/functions/text.h"
#include "cypher/procedures/apoc/export.h"
#include "cypher/procedures/schema_text.h"

namespace nexus::cypher::apoc {
namespace {

constexpr std::string_view kImportLabel = "`UNIQUE IMPORT LABEL`";
constexpr std::string_view kImportKey = "`UNIQUE IMPORT ID`";

class CypherDumper {
 public:
  CypherDumper(const Config& config, Context& context)
      : context_(context),
        view_(context.view()),
        format_(Choose("format", config.String("format", "cypher-shell"),
                       {"cypher-shell", "neo4j-shell", "plain"})),
        batch_size_(std::max<int64_t>(1, config.Integer("batchSize", 20'000))) {
    Choose("cypherFormat", config.String("cypherFormat", "create"), {"create"});
    const Config optimizations(config["useOptimizations"]);
    rows_per_statement_ = SameWord(optimizations.String("type", ""), "NONE")
                              ? 1
                              : std::max<int64_t>(1, optimizations.Integer("unwindBatchSize", 20));
  }

  CypherDump Dump(const Subgraph& graph, bool has_all_schema) {
    CypherDump dump;
    Tally nodes(graph.nodes);
    Groups relationships;
    for (const Datum& relationship : graph.relationships) {
      const Relationship described = context_.Describe(relationship.relationship());
      nodes.Add(Datum::Of(described.start));
      nodes.Add(Datum::Of(described.end));
      used_.emplace(EntityKind::kRelationship, Raw(described.type));
      AddRow(relationships,
             fmt::format("MATCH (start:{0} {{{1}: row.start}})\nMATCH (end:{0} {{{1}: row.end}})\n"
                         "CREATE (start)-[r:{2}]->(end) SET r += row.properties",
                         kImportLabel, kImportKey, Backticked(view_.Name(described.type))),
             fmt::format("start: {}, end: {}", described.start, described.end), relationship);
    }
    Groups by_labels;
    for (const Datum& node : nodes.values()) {
      std::string labels;
      for (const LabelId label : view_.Labels(node.node())) {
        used_.emplace(EntityKind::kNode, Raw(label));
        labels += ':' + Backticked(view_.Name(label));
      }
      AddRow(by_labels,
             fmt::format("CREATE (n{}:{} {{{}: row._id}}) SET n += row.properties", labels,
                         kImportLabel, kImportKey),
             fmt::format("_id: {}", node.word()), node);
    }
    WriteGroups(by_labels, dump.nodes);
    WriteGroups(relationships, dump.relationships);
    WriteSchema(has_all_schema, !by_labels.empty(), dump.schema);
    for (int64_t done = 0; done < std::ssize(nodes.values());
         done += std::min<int64_t>(batch_size_, INT32_MAX)) {
      Commit(fmt::format("MATCH (n:{0}) WITH n LIMIT {2} REMOVE n:{0} REMOVE n.{1};\n",
                         kImportLabel, kImportKey, std::min<int64_t>(batch_size_, INT32_MAX)),
             dump.cleanup);
    }
    if (!by_labels.empty()) Commit("DROP CONSTRAINT UNIQUE_IMPORT_NAME;\n", dump.cleanup);
    return dump;
  }

 private:
  // Rows, by the statement that follows their UNWIND.
  using Groups = ChargedMap<std::string, Buffer<Text>>;

  void AddRow(Groups& groups, const std::string& statement, std::string_view ids,
              const Datum& entity) {
    const Datum properties = context_.Properties(entity);
    context_.Tick(8 + properties.weight() / 64);
    groups[statement].emplace_back(
        fmt::format("{{{}, properties: {}}}", ids, LiteralText(properties)));
  }

  void Commit(std::string_view statements, Text& out) const {
    constexpr std::array kBegins = {":begin\n", "BEGIN\n", ""};
    constexpr std::array kCommits = {":commit\n", "COMMIT\n", ""};
    if (!statements.empty())
      out.append(kBegins[format_]).append(statements).append(kCommits[format_]);
  }

  void WriteGroups(const Groups& groups, Text& out) const {
    Text batch;
    int64_t batch_rows = 0;
    for (const auto& [statement, all] : groups) {
      for (std::span rest(all); !rest.empty();) {
        const std::span rows = rest.first(std::min<size_t>(rows_per_statement_, rest.size()));
        rest = rest.subspan(rows.size());
        context_.Tick(rows.size());
        for (const Text& row : rows)
          batch.append(&row == rows.data() ? "UNWIND [" : ", ").append(row);
        batch.append("] AS row\n").append(statement).append(";\n");
        if ((batch_rows += std::ssize(rows)) < batch_size_) continue;
        Commit(std::exchange(batch, {}), out);
        batch_rows = 0;
      }
    }
    Commit(batch, out);
  }

  void WriteSchema(bool has_all, bool has_nodes, Text& out) const {
    std::string statements;
    const auto add = [&](const auto& definition) {
      if (has_all ||
          used_.contains(std::pair(definition.target.entity, definition.target.label_or_type)))
        statements += CreateStatement(view_, definition) + ";\n";
    };
    for (const IndexDefinition& index : view_.schema()->indexes) {
      if (!index.is_unique && !index.target.keys.empty()) add(index);
    }
    std::ranges::for_each(view_.schema()->constraints, add);
    if (has_nodes) {
      statements += fmt::format(
          "CREATE CONSTRAINT UNIQUE_IMPORT_NAME FOR (node:{}) REQUIRE (node.{}) IS UNIQUE;\n",
          kImportLabel, kImportKey);
    }
    Commit(statements, out);
    constexpr std::array kWaits = {"CALL db.awaitIndexes(300);\n", "SCHEMA AWAIT\n", ""};
    if (!statements.empty()) out += kWaits[format_];
  }

  Context& context_;
  const GraphView& view_;
  const size_t format_;
  const int64_t batch_size_;
  int64_t rows_per_statement_;
  ChargedSet<std::pair<EntityKind, uint32_t>> used_;
};

}  // namespace

CypherDump DumpAsCypher(const Subgraph& graph, bool has_all_schema, const Config& config,
                        Context& context) {
  return CypherDumper(config, context).Dump(graph, has_all_schema);
}

}  // namespace nexus::cypher::apoc
