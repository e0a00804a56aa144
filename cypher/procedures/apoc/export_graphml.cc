// DumpAsGraphMl, for export.h.
#include "base/text/printable.h"
#include "cypher/functions/entity.h"
#include "cypher/procedures/apoc/export.h"
#include "cypher/procedures/apoc/graph_reading.h"

namespace nexus::cypher::apoc {
namespace {

// XML 1.0 cannot hold the other control characters, even as references.
std::string XmlText(std::string_view text, bool is_attribute) {
  std::string escaped;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&') {
      escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
    } else if (c == '\r' || (is_attribute && (c == '"' || c == '\n' || c == '\t'))) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else if (static_cast<uint8_t>(c) >= ' ' || c == '\n' || c == '\t') {
      escaped += c;
    } else {
      throw InvalidArgument("GraphML cannot hold the control character in {}.",
                            QuotedExcerpt(text));
    }
  }
  return escaped;
}

std::string_view GraphMlScalarType(const Datum& value) {
  return value.is(Kind::kBoolean)   ? "boolean"
         : value.is(Kind::kInteger) ? "long"
         : value.is(Kind::kFloat)   ? "double"
                                    : "string";
}

std::string GraphMlType(const Datum& value) {
  std::string text = fmt::format(R"( attr.type="{}")", GraphMlScalarType(value));
  if (!value.is(Kind::kList)) return text;
  return text + fmt::format(R"( attr.list="{}")",
                            GraphMlScalarType(value.list().empty() ? value : value.list()[0]));
}

// The nodes, or the edges, and the keys that they use.
class GraphMlPart {
 public:
  GraphMlPart(std::string_view element, Context& context) : element_(element), context_(context) {}

  // `name` is the attribute that has its labels or its type.
  void Add(const Datum& entity, std::string_view ids, const char* name, const Datum& value) {
    elements_ +=
        fmt::format(R"(<{} {} {}="{}">)", element_, ids, name, XmlText(value.string(), true));
    AddData(name, value);
    const Datum properties = context_.Properties(entity);
    for (const auto& [key, property] : properties.map()) AddData(key, property);
    elements_ += fmt::format("</{}>\n", element_);
  }

  Text Keys(bool has_types) const {
    Text text;
    for (const auto& [key, type] : types_) {
      text += fmt::format(R"(<key id="{0}" for="{1}" attr.name="{0}"{2}/>)"
                          "\n",
                          XmlText(key, true), element_, has_types ? type : "");
    }
    return text;
  }

  const Text& elements() const { return elements_; }

 private:
  void AddData(const std::string& key, const Datum& value) {
    context_.Tick(1 + value.weight() / 64);
    const std::string type = GraphMlType(value);
    std::string& known = types_.try_emplace(key, type).first->second;
    if (known != type) known = GraphMlType(Datum());
    elements_ += fmt::format(R"(<data key="{}">{}</data>)", XmlText(key, true),
                             XmlText(PlainText(value, context_), false));
  }

  const std::string_view element_;
  Context& context_;
  ChargedMap<std::string, std::string> types_;
  Text elements_;
};

}  // namespace

Text DumpAsGraphMl(const Subgraph& graph, const Config& config, Context& context) {
  GraphMlPart nodes("node", context);
  for (const Datum& node : graph.nodes) {
    std::string labels;
    for (const std::string_view label : LabelNames(node.node(), context))
      labels.append(":").append(label);
    nodes.Add(node, fmt::format(R"(id="n{}")", node.word()), "labels", Datum::String(labels));
  }
  GraphMlPart edges("edge", context);
  for (const Datum& edge : graph.relationships) {
    const Relationship ends = context.Describe(edge.relationship());
    edges.Add(
        edge,
        fmt::format(R"(id="e{}" source="n{}" target="n{}")", edge.word(), ends.start, ends.end),
        "label", TypeOf(edge, context));
  }
  const bool has_types = config.Flag("useTypes", false);
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml "
         "xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n" +
         nodes.Keys(has_types) + edges.Keys(has_types) +
         "<graph id=\"G\" edgedefault=\"directed\">\n" + nodes.elements() + edges.elements() +
         "</graph>\n</graphml>\n";
}

}  // namespace nexus::cypher::apoc
