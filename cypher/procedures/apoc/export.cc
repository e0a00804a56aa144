// apoc.export. Each gives all of its text in one row, and none writes a file.
#include "cypher/procedures/apoc/export.h"

#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {
namespace {

Subgraph NoEntities(Arguments, Context&) { return {"database"}; }

// What every format reports.
class Export {
 public:
  Export(Subgraph (*select)(Arguments, Context&), Arguments in, Context& context)
      : config(in.back()) {
    const Datum& file = in[in.size() - 2];
    if ((!file.is_null() && !file.string().empty()) ||
        !(config.Flag("stream", false) || config.Flag("streamStatements", false)))
      throw InvalidArgument(
          "It cannot write a file. Pass null for the file, and the option stream: true.");
    Choose("compression", config.String("compression", "NONE"), {"NONE"});
    graph = select(in, context);
    const auto count = [&](auto id) {
      context.Tick();
      property_count_ += context.view().Keys(id).size();
    };
    std::ranges::for_each(graph.nodes, count, &Datum::node);
    std::ranges::for_each(graph.relationships, count, &Datum::relationship);
    source_ = fmt::format("{}: nodes({}), rels({})", graph.source, graph.nodes.size(),
                          graph.relationships.size());
    row_count_ = graph.nodes.size() + graph.relationships.size();
  }

  // For an export of a statement's rows, in which each value counts as a property.
  NestedResult SelectRows(Arguments in, Context& context) {
    NestedResult result = RunStatement(in, context);
    graph = EntitiesIn(result, context);
    source_ = fmt::format("statement: cols({})", result.columns.size());
    row_count_ = result.row_count;
    property_count_ = result.cells.size();
    return result;
  }

  // The columns from `source` to `batchSize`.
  Items Counts(const char* format, int64_t batch_size) const {
    const auto time =
        std::chrono::duration_cast<std::chrono::milliseconds>(Cancellation::Clock::now() - start_);
    return {Datum::String(source_),    Datum::String(format),
            Count(graph.nodes.size()), Count(graph.relationships.size()),
            Count(property_count_),    Datum::Integer(time.count()),
            Count(row_count_),         Datum::Integer(batch_size)};
  }

  RowSource Row(const char* format, int64_t batch_size, const Text& data) const {
    Items row = Counts(format, batch_size);
    row.insert(row.begin(), Datum());
    row.insert(row.end(), {Count(batch_size < 0 ? 0 : 1), Datum::Boolean(true), StringOf(data)});
    return SourceOf({std::move(row)});
  }

  const Config config;
  Subgraph graph;

 private:
  const Cancellation::Clock::time_point start_ = Cancellation::Clock::now();
  std::string source_;
  uint64_t row_count_ = 0;
  uint64_t property_count_ = 0;
};

constexpr int64_t kUsualBatchSize = 20'000;

template <auto kSelect>
RowSource ExportJson(Arguments in, Context& context) {
  const Export run(kSelect, in, context);
  // What comes before the nodes, after them, and after the relationships.
  struct Layout {
    std::string_view start, middle, end, separator;
  };
  constexpr Layout kLayouts[] = {{"", "", "", "\n"},
                                 {"[", "", "]", ","},
                                 {R"({"nodes":[)", R"(],"rels":[)", "]}", ","},
                                 {R"({"nodes":{)", R"(},"rels":{)", "}}", ","}};
  const Layout& layout =
      kLayouts[Choose("jsonFormat", run.config.String("jsonFormat", "JSON_LINES"),
                      {"JSON_LINES", "ARRAY_JSON", "JSON", "JSON_ID_AS_KEYS"})];
  const bool has_node_properties = run.config.Flag("writeNodeProperties", true);
  Text text(layout.start);
  JsonWriter writer({.is_export = true,
                     .has_node_properties = has_node_properties,
                     .has_relationship_properties =
                         run.config.Flag("writeRelationshipProperties", has_node_properties)},
                    text, context);
  std::string_view separator;
  const auto write = [&](const Items& entities) {
    for (const Datum& entity : entities) {
      text += std::exchange(separator, layout.separator);
      if (layout.end == "}}") text += fmt::format("\"{}\":", entity.word());
      writer.Write(entity);
    }
  };
  write(run.graph.nodes);
  text += layout.middle;
  if (!layout.middle.empty()) separator = {};
  write(run.graph.relationships);
  return run.Row("json", -1, text += layout.end);
}

// An object for each row.
RowSource ExportRowsAsJson(Arguments in, Context& context) {
  Export run(NoEntities, in, context);
  const NestedResult result = run.SelectRows(in, context);
  const bool is_array = Choose("jsonFormat", run.config.String("jsonFormat", "JSON_LINES"),
                               {"JSON_LINES", "ARRAY_JSON"}) == 1;
  Text text(is_array ? "[" : "");
  JsonWriter writer({.is_export = true}, text, context);
  for (size_t i = 0; i < result.cells.size(); ++i) {
    const size_t column = i % result.columns.size();
    text += column > 0 ? "," : i == 0 ? "{" : is_array ? ",{" : "\n{";
    writer.Write(Datum::String(result.columns[column]));
    text += ':';
    writer.Write(result.cells[i]);
    if (column + 1 == result.columns.size()) text += '}';
  }
  return run.Row("json", -1, text += is_array ? "]" : "");
}

template <auto kSelect>
RowSource ExportCsv(Arguments in, Context& context) {
  const Export run(kSelect, in, context);
  return run.Row("csv", kUsualBatchSize, DumpAsCsv(run.graph, run.config, context));
}

RowSource ExportRowsAsCsv(Arguments in, Context& context) {
  Export run(NoEntities, in, context);
  const NestedResult result = run.SelectRows(in, context);
  return run.Row("csv", kUsualBatchSize, DumpAsCsv(result, run.config, context));
}

template <auto kSelect>
RowSource ExportGraphMl(Arguments in, Context& context) {
  const Export run(kSelect, in, context);
  return run.Row("graphml", -1, DumpAsGraphMl(run.graph, run.config, context));
}

template <auto kSelect>
RowSource ExportCypher(Arguments in, Context& context) {
  const Export run(kSelect, in, context);
  const CypherDump dump =
      DumpAsCypher(run.graph, run.graph.source == "database", run.config, context);
  Items row = run.Counts("cypher", run.config.Integer("batchSize", kUsualBatchSize));
  row.insert(row.begin(), {Datum(), Count(1)});
  const bool is_apart = run.config.Flag("separateFiles", false);
  row.push_back(is_apart ? Datum()
                         : StringOf(dump.schema + dump.nodes + dump.relationships + dump.cleanup));
  for (const Text* part : {&dump.nodes, &dump.relationships, &dump.schema, &dump.cleanup})
    row.push_back(is_apart ? StringOf(*part) : Datum());
  return SourceOf({std::move(row)});
}

}  // namespace

Family Exports() {
  const std::string counts =
      "source: STRING, format: STRING, nodes: INTEGER, relationships: INTEGER, properties: "
      "INTEGER, "
      "time: INTEGER, rows: INTEGER, batchSize: INTEGER, ";
  const std::string data =
      "): (file: STRING, " + counts + "batches: INTEGER, done: BOOLEAN, data: ANY)";
  const std::string json = "file: STRING?, config: MAP = {}" + data;
  const std::string csv = "file: STRING?, config: MAP?" + data;
  const std::string statements = ", config: MAP = {}): (file: STRING, batches: INTEGER, " + counts +
                                 "cypherStatements: ANY, nodeStatements: ANY, "
                                 "relationshipStatements: ANY, schemaStatements: ANY, "
                                 "cleanupStatements: ANY)";
  const std::string cypher = "file: STRING = ''" + statements;
  const std::string lists = "nodes: LIST<NODE>?, rels: LIST<RELATIONSHIP>?, ";
  return {.procedures = {
              {"apoc.export.json.all(" + json, "The whole graph as JSON.", ExportJson<WholeGraph>},
              {"apoc.export.json.data(" + lists + json, "Some nodes and relationships as JSON.",
               ExportJson<GivenLists>},
              {"apoc.export.json.graph(graph: MAP, " + json,
               "A map's nodes and relationships as JSON.", ExportJson<GivenMap>},
              {"apoc.export.json.query(statement: STRING, " + json, "A statement's rows as JSON.",
               ExportRowsAsJson},
              {"apoc.export.csv.query(query: STRING, " + csv, "A statement's rows as CSV.",
               ExportRowsAsCsv},
              {"apoc.export.csv.all(" + csv, "The whole graph as CSV.", ExportCsv<WholeGraph>},
              {"apoc.export.csv.data(" + lists + csv, "Some nodes and relationships as CSV.",
               ExportCsv<GivenLists>},
              {"apoc.export.csv.graph(graph: MAP, " + csv,
               "A map's nodes and relationships as CSV.", ExportCsv<GivenMap>},
              {"apoc.export.graphml.all(" + csv, "The whole graph as GraphML.",
               ExportGraphMl<WholeGraph>},
              {"apoc.export.graphml.data(" + lists + csv,
               "Some nodes and relationships as GraphML.", ExportGraphMl<GivenLists>},
              {"apoc.export.graphml.graph(graph: MAP, " + csv,
               "A map's nodes and relationships as GraphML.", ExportGraphMl<GivenMap>},
              {"apoc.export.graphml.query(statement: STRING, " + csv,
               "The nodes and relationships that a statement returns, as GraphML.",
               ExportGraphMl<ReturnedByStatement>},
              {"apoc.export.cypher.query(statement: STRING, " + cypher,
               "The nodes and relationships that a statement returns, as Cypher.",
               ExportCypher<ReturnedByStatement>},
              {"apoc.export.cypher.all(" + cypher, "The whole graph as Cypher.",
               ExportCypher<WholeGraph>},
              {"apoc.export.cypher.data(" + lists + cypher,
               "Some nodes and relationships as Cypher.", ExportCypher<GivenLists>},
              {"apoc.export.cypher.graph(graph: MAP, file: STRING?" + statements,
               "A map's nodes and relationships as Cypher.", ExportCypher<GivenMap>},
              {"apoc.export.cypher.schema(" + cypher, "The indexes and constraints as Cypher.",
               ExportCypher<NoEntities>},
          }};
}

}  // namespace nexus::cypher::apoc
