// apoc.export. Each gives all of its text in one row, and none writes a file.
#include "cypher/procedures/apoc/export.h"

#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/procedures/apoc/json.h"
#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {
namespace {

// Each of these reads the arguments before the file and the options.

Subgraph WholeGraph(Arguments, Context& context) {
  Subgraph graph{"database"};
  ForEachNode(context, std::nullopt, [&](NodeId node) { graph.nodes.push_back(Datum::Of(node)); });
  ForEachRelationship(context, [&](const Relationship& next) {
    graph.relationships.push_back(Datum::Of(next.id));
  });
  return graph;
}

Subgraph GivenLists(Arguments in, Context& context) {
  return {"data", Tally(EntitiesOf(Kind::kNode, in[0], context)).values(),
          Tally(EntitiesOf(Kind::kRelationship, in[1], context)).values()};
}

Subgraph GivenMap(Arguments in, Context& context) {
  Subgraph graph =
      GivenLists(std::array{ValueAt(in[0], "nodes"), ValueAt(in[0], "relationships")}, context);
  graph.source = "graph";
  return graph;
}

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
  }

  // The columns from `source` to `batchSize`.
  Items Counts(const char* format, int64_t batch_size) const {
    const auto time =
        std::chrono::duration_cast<std::chrono::milliseconds>(Cancellation::Clock::now() - start_);
    return {Datum::String(fmt::format("{}: nodes({}), rels({})", graph.source, graph.nodes.size(),
                                      graph.relationships.size())),
            Datum::String(format),
            Count(graph.nodes.size()),
            Count(graph.relationships.size()),
            Count(property_count_),
            Datum::Integer(time.count()),
            Count(graph.nodes.size() + graph.relationships.size()),
            Datum::Integer(batch_size)};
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

class CsvTable {
 public:
  CsvTable(const Config& config, Context& context)
      : context_(context), delimiter_(config.String("delim", ",")) {
    if (config.Flag("useTypes", false) || config.Flag("bulkImport", false))
      throw InvalidArgument("The options useTypes and bulkImport are not supported.");
    const bool is_flag = config["quotes"].is(Kind::kBoolean);
    quotes_ =
        static_cast<Quotes>(is_flag ? (config["quotes"].boolean() ? 0 : 1)
                                    : Choose("option quotes", config.String("quotes", "always"),
                                             {"always", "none", "ifNeeded"}));
  }

  Text Write(const Subgraph& graph) && {
    const ChargedSet<std::string> node_keys = KeysOf(graph.nodes);
    const ChargedSet<std::string> relationship_keys = KeysOf(graph.relationships);
    const auto add_all = [&](std::initializer_list<std::string_view> lead, const auto& rest) {
      for (const std::string_view cell : lead) AddCell(cell);
      for (const std::string& cell : rest) AddCell(cell);
    };
    add_all({"_id", "_labels"}, node_keys);
    add_all({"_start", "_end", "_type"}, relationship_keys);
    EndRow();
    for (const Datum& node : graph.nodes) {
      std::string labels;
      for (const std::string_view label : LabelNames(node.node(), context_))
        labels.append(":").append(label);
      add_all({std::to_string(node.word()), labels}, CellsOf(node, node_keys));
      SkipCells(3 + relationship_keys.size());
      EndRow();
    }
    for (const Datum& relationship : graph.relationships) {
      const Relationship described = context_.Describe(relationship.relationship());
      SkipCells(2 + node_keys.size());
      add_all({std::to_string(Raw(described.start)), std::to_string(Raw(described.end)),
               context_.view().Name(described.type)},
              CellsOf(relationship, relationship_keys));
      EndRow();
    }
    return std::move(text_);
  }

 private:
  enum class Quotes : uint8_t { kAlways, kNever, kIfNeeded };

  ChargedSet<std::string> KeysOf(const Items& entities) const {
    ChargedSet<std::string> names;
    const GraphView& view = context_.view();
    for (const Datum& entity : entities) {
      context_.Tick();
      for (const KeyId key :
           entity.is(Kind::kNode) ? view.Keys(entity.node()) : view.Keys(entity.relationship()))
        names.emplace(view.Name(key));
    }
    return names;
  }

  Buffer<std::string> CellsOf(const Datum& entity, const ChargedSet<std::string>& keys) const {
    const Datum properties = context_.Properties(entity);
    Buffer<std::string> cells;
    for (const std::string& key : keys) {
      const Datum& value = ValueAt(properties, key);
      const bool is_json = value.is(Kind::kList) || value.is(Kind::kMap) || value.is(Kind::kPoint);
      cells.push_back(value.is_null() ? ""
                      : is_json       ? std::string(ToJson(value, context_))
                                      : JavaText(value));
    }
    return cells;
  }

  void SkipCells(size_t count) {
    for (; count > 0; --count, context_.Tick())
      text_ += std::exchange(is_at_start_, false) ? "" : delimiter_;
  }

  void AddCell(std::string_view cell) {
    SkipCells(1);
    const bool is_quoted =
        quotes_ == Quotes::kAlways ||
        (quotes_ == Quotes::kIfNeeded &&
         (cell.find_first_of("\"\r\n") != cell.npos || cell.find(delimiter_) != cell.npos));
    if (is_quoted) text_ += '"';
    for (const char c : cell) text_.append(is_quoted && c == '"' ? 2 : 1, c);
    if (is_quoted) text_ += '"';
  }

  void EndRow() {
    text_ += '\n';
    is_at_start_ = true;
  }

  Context& context_;
  const std::string_view delimiter_;
  Quotes quotes_;
  Text text_;
  bool is_at_start_ = true;
};

template <auto kSelect>
RowSource ExportCsv(Arguments in, Context& context) {
  const Export run(kSelect, in, context);
  return run.Row("csv", kUsualBatchSize, CsvTable(run.config, context).Write(run.graph));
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
              {"apoc.export.csv.all(" + csv, "The whole graph as CSV.", ExportCsv<WholeGraph>},
              {"apoc.export.csv.data(" + lists + csv, "Some nodes and relationships as CSV.",
               ExportCsv<GivenLists>},
              {"apoc.export.csv.graph(graph: MAP, " + csv,
               "A map's nodes and relationships as CSV.", ExportCsv<GivenMap>},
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
