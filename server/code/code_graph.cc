#include "server/code/code_graph.h"

#include <charconv>

#include "storage/index/range/cursor.h"
#include "storage/schema/lookup.h"

namespace nexus::code {
namespace {

constexpr std::array kLabelNames = {"Repository", "File", "Symbol"};
constexpr std::array kTypeNames = {"DEFINES", "IMPORTS"};
constexpr std::array kKeyNames = {"name",     "root",       "graph",    "repository", "path",
                                  "language", "hash",       "stamp",    "size",       "lines",
                                  "encoding", "imports",    "content",  "kind",       "scope",
                                  "line",     "start_line", "end_line", "preview"};
static_assert(kKeyNames.size() == Raw(Key::kPreview) + 1);

}  // namespace

CodeGraph::CodeGraph(const GraphView& view) : view_(view) {
  for (size_t i = 0; i < labels_.size(); ++i) {
    labels_[i] = view.FindLabel(kLabelNames[i]).value_or(LabelId{view.label_count()});
  }
  for (size_t i = 0; i < types_.size(); ++i) {
    types_[i] = view.FindType(kTypeNames[i]).value_or(TypeId{view.type_count()});
  }
  for (size_t i = 0; i < keys_.size(); ++i) {
    keys_[i] = view.FindKey(kKeyNames[i]).value_or(KeyId{view.key_count()});
  }
}

CodeGraph CodeGraph::Prepare(WriteTransaction& writer, const Cancellation& cancellation) {
  for (const char* name : kLabelNames) writer.InternLabel(name);
  for (const char* name : kTypeNames) writer.InternType(name);
  for (const char* name : kKeyNames) writer.InternKey(name);
  const CodeGraph graph(writer);
  const auto require = [&](const char* name, IndexKind kind, const SchemaTarget& target) {
    if (FindIndexOn(*writer.schema(), kind, target) != nullptr) return;
    writer.CreateIndex({.name = name, .kind = kind, .target = target}, cancellation);
  };
  require("code_file_path", IndexKind::kRange, graph.PathTarget());
  require("code_file_content", IndexKind::kTrigram, graph.ContentTarget());
  return graph;
}

SchemaTarget CodeGraph::PathTarget() const {
  return {EntityKind::kNode, Raw(file_label()), {(*this)[Key::kPath], (*this)[Key::kRepository]}};
}

SchemaTarget CodeGraph::ContentTarget() const {
  return {EntityKind::kNode, Raw(file_label()), {(*this)[Key::kContent]}};
}

const IndexDefinition* CodeGraph::content_index() const {
  return FindIndexOn(*view_.schema(), IndexKind::kTrigram, ContentTarget());
}

std::string CodeGraph::Text(NodeId node, Key key) const {
  std::optional<Value> value = view_.FindProperty(node, (*this)[key]);
  if (!value || value->type() != ValueType::kString) return {};
  return std::get<std::string>(static_cast<ValueVariant&&>(*value));
}

uint64_t CodeGraph::Number(NodeId node, Key key) const {
  const std::optional<Value> value = view_.FindProperty(node, (*this)[key]);
  const int64_t* number = value ? value->If<int64_t>() : nullptr;
  return number == nullptr ? 0 : static_cast<uint64_t>(*number);
}

std::vector<Neighbor> CodeGraph::Neighbors(NodeId node, std::optional<TypeId> type) const {
  std::vector<Neighbor> neighbors;
  view_.ForEachNeighbor(node, type ? Direction::kOutgoing : Direction::kBoth,
                        type ? TypeFilter::Of({&*type, 1}) : TypeFilter::Any(),
                        [&](const Neighbor& neighbor) { neighbors.push_back(neighbor); });
  return neighbors;
}

std::vector<NodeId> CodeGraph::NodesWith(LabelId label) const {
  std::vector<NodeId> nodes(view_.CountNodes(label));
  view_.ReadNodes(label, NodeId{0}, nodes);
  return nodes;
}

std::vector<Repository> CodeGraph::Repositories() const {
  std::vector<Repository> repositories;
  for (const NodeId node : NodesWith(repository_label())) {
    const std::optional<Value> graph = view_.FindProperty(node, (*this)[Key::kGraph]);
    if (!graph || graph->type() != ValueType::kBool || !Has(node, Key::kRoot)) continue;
    repositories.push_back(
        {node, Text(node, Key::kName), Text(node, Key::kRoot), *graph->If<bool>()});
  }
  std::ranges::sort(repositories, {},
                    [](const Repository& one) { return std::tie(one.name, one.node); });
  return repositories;
}

std::optional<Repository> CodeGraph::FindRepository(std::string_view name) const {
  for (Repository& repository : Repositories()) {
    if (repository.name == name) return std::move(repository);
  }
  return std::nullopt;
}

Repository CodeGraph::RequireRepository(std::string_view name) const {
  if (std::optional<Repository> found = FindRepository(name)) return *std::move(found);
  throw Error(ErrorCode::kNotFound,
              "There is no repository called {}. `nexus code stats` lists them.", Quoted(name));
}

std::vector<NodeId> CodeGraph::FilesOf(std::string_view repository, Tick tick) const {
  std::vector<NodeId> files = AllFiles();
  std::erase_if(files, [&](NodeId file) {
    tick(1);
    return repository.empty() || Text(file, Key::kRepository) != repository;
  });
  return files;
}

std::optional<NodeId> CodeGraph::FindFile(const std::string& repository,
                                          const std::string& path) const {
  IndexCursor cursor;
  cursor.Seek(view_.indexes(), *FindIndexOn(*view_.state().schema, IndexKind::kRange, PathTarget()),
              {.equal = {path, repository}});
  for (uint64_t id = 0; cursor.Read({&id, 1}) == 1;) {
    const NodeId file{id};
    if (Text(file, Key::kPath) == path && Text(file, Key::kRepository) == repository) return file;
  }
  return std::nullopt;
}

std::string HashText(uint64_t hash) { return fmt::format("{:016x}", hash); }

uint64_t ParseHash(std::string_view text) {
  uint64_t hash = 0;
  std::from_chars(text.data(), text.data() + text.size(), hash, 16);
  return hash;
}

}  // namespace nexus::code
