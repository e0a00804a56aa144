// DumpAsCsv, for export.h.
#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/export.h"
#include "cypher/procedures/apoc/graph_reading.h"
#include "cypher/procedures/apoc/java_text.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {
namespace {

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

  Text Write(const NestedResult& result) && {
    for (const std::string& name : result.columns) AddCell(name);
    EndRow();
    for (size_t i = 0; i < result.cells.size(); ++i) {
      AddCell(CellOf(result.cells[i]));
      if ((i + 1) % result.columns.size() == 0) EndRow();
    }
    return std::move(text_);
  }

 private:
  enum class Quotes : uint8_t { kAlways, kNever, kIfNeeded };

  std::string CellOf(const Datum& value) const {
    const auto json = [&](const Datum& part) { return ToJson(part, context_); };
    if (value.is(Kind::kNode)) {
      return fmt::format(R"({{"id":{},"labels":{},"properties":{}}})", value.word(),
                         json(StringList(LabelNames(value.node(), context_))),
                         json(context_.Properties(value)));
    }
    if (value.is(Kind::kRelationship)) {
      const Relationship ends = context_.Describe(value.relationship());
      return fmt::format(R"({{"id":{},"type":{},"start":{},"end":{},"properties":{}}})",
                         value.word(), json(TypeOf(value, context_)), ends.start, ends.end,
                         json(context_.Properties(value)));
    }
    if (!value.is(Kind::kPath)) return PlainText(value, context_);
    std::string text;
    for (const Datum& part : PathElements(value.path())) {
      text += (text.empty() ? '[' : ',') + CellOf(part);
      MemoryBudget::Require(text.size());
    }
    return text + ']';
  }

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
    for (const std::string& key : keys)
      cells.push_back(PlainText(ValueAt(properties, key), context_));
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

}  // namespace

Text DumpAsCsv(const Subgraph& graph, const Config& config, Context& context) {
  return CsvTable(config, context).Write(graph);
}

Text DumpAsCsv(const NestedResult& result, const Config& config, Context& context) {
  return CsvTable(config, context).Write(result);
}

std::string PlainText(const Datum& value, Context& context) {
  if (value.is_null()) return "";
  const bool is_json = value.is(Kind::kList) || value.is(Kind::kMap) || value.is(Kind::kPoint);
  return is_json ? std::string(ToJson(value, context)) : JavaText(value);
}

}  // namespace nexus::cypher::apoc
