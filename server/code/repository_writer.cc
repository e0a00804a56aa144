#include "server/code/repository_writer.h"

#include <absl/strings/str_split.h>

#include <map>
#include <set>

#include "base/checksum.h"
#include "formats/code/path_pattern.h"
#include "formats/code/source_text.h"
#include "server/code/byte_scans.h"
#include "server/code/import_resolver.h"

namespace nexus::code {
namespace {

constexpr size_t kMaxNameBytes = 255;
constexpr size_t kMaxPathBytes = 4096;
constexpr uint64_t kLoggedBytesOfNode = 512;

Value Whole(uint64_t number) { return static_cast<int64_t>(number); }

std::vector<Property> PropertiesOf(const Symbol& symbol, std::string_view text,
                                   const CodeGraph& graph) {
  const std::string_view preview = PreviewOf(symbol, text);
  return {
      {graph[Key::kName], std::string(symbol.name)},
      {graph[Key::kKind], std::string(symbol.kind_name())},
      {graph[Key::kScope], symbol.scope},
      {graph[Key::kLine], Whole(symbol.line)},
      {graph[Key::kStartLine], Whole(symbol.start_line)},
      {graph[Key::kEndLine], Whole(symbol.end_line)},
      {graph[Key::kPreview],
       std::string(preview.substr(std::min(preview.find_first_not_of(" \t"), preview.size())))}};
}

}  // namespace

void CheckRepositoryName(std::string_view name) {
  if (!name.empty() && name.size() <= kMaxNameBytes) return;
  throw Error(ErrorCode::kInvalidArgument, "A repository's name must have from 1 to {} bytes.",
              kMaxNameBytes);
}

void CheckPath(std::string_view path) {
  bool is_good = path.size() <= kMaxPathBytes && path.find('\0') == std::string_view::npos;
  for (const absl::string_view name :
       absl::StrSplit(absl::string_view(path.data(), path.size()), '/')) {
    is_good = is_good && !name.empty() && name != "." && name != "..";
  }
  if (is_good) return;
  throw Error(ErrorCode::kInvalidArgument,
              "{} is no path of a file. Give one from the repository's root, of at most {} bytes, "
              "without . or .. in it.",
              Quoted(path), kMaxPathBytes);
}

SourceFile::SourceFile(std::string path, std::string_view bytes, uint64_t stamp)
    : path_(std::move(path)), hash_(Xxh3(bytes)), size_(bytes.size()), stamp_(stamp) {
  if (formats::IsBinary(bytes)) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not text: it has a zero byte.", Quoted(path_));
  }
  formats::SourceText source = formats::DecodeSource(bytes);
  encoding_ = source.encoding;
  line_count_ =
      CountNewlines(source.text) + (source.text.empty() || source.text.ends_with('\n') ? 0 : 1);
  language_ = FindLanguage(path_, source.text);
  content_ = std::move(source.text);
}

bool SourceFile::Parse() {
  if (!std::exchange(is_parsed_, true)) {
    outline_ =
        language_ == nullptr ? Outline() : ReadOutline(*language_, *content_.If<std::string>());
  }
  return outline_.has_value();
}

RepositoryWriter::RepositoryWriter(WriteTransaction& writer, const std::string& name,
                                   const std::string& root, bool graph,
                                   const Cancellation& cancellation)
    : writer_(writer),
      cancellation_(cancellation),
      graph_(CodeGraph::Prepare(writer, cancellation)),
      name_(name),
      has_graph_(graph) {
  const std::optional<Repository> known = graph_.FindRepository(name);
  has_graph_ = has_graph_ || (known && known->has_graph);
  const LabelId label = graph_.repository_label();
  SetAll(known ? known->node : writer.CreateNode({&label, 1}, {}),
         std::vector<Property>{{graph_[Key::kName], name},
                               {graph_[Key::kRoot], known && root.empty() ? known->root : root},
                               {graph_[Key::kGraph], has_graph_}});
}

void RepositoryWriter::SetAll(NodeId node, std::span<const Property> properties) {
  for (const Property& property : properties)
    writer_.SetProperty(node, property.key, property.value);
}

RepositoryWriter::Outcome RepositoryWriter::Put(SourceFile& file) {
  cancellation_.Check();
  std::vector<Property> properties = {{graph_[Key::kRepository], name_},
                                      {graph_[Key::kPath], file.path_},
                                      {graph_[Key::kHash], HashText(file.hash_)},
                                      {graph_[Key::kStamp], Whole(file.stamp_)},
                                      {graph_[Key::kSize], Whole(file.size_)},
                                      {graph_[Key::kLines], Whole(file.line_count_)},
                                      {graph_[Key::kEncoding], std::string(file.encoding_)}};
  if (file.language_ != nullptr) {
    properties.push_back({graph_[Key::kLanguage], std::string(file.language_->name)});
  }
  std::vector<std::vector<Property>> symbols;
  if (has_graph_) {
    const Outline outline = file.Parse() ? *std::move(file.outline_) : Outline();
    properties.push_back(
        {graph_[Key::kImports], List(outline.imports.begin(), outline.imports.end())});
    for (const Symbol& symbol : outline.symbols) {
      symbols.push_back(PropertiesOf(symbol, *file.content_.If<std::string>(), graph_));
    }
  }
  properties.push_back({graph_[Key::kContent], std::move(file.content_)});

  std::optional<NodeId> node = graph_.FindFile(name_, file.path_);
  Outcome outcome = Outcome::kAdded;
  if (node) {
    const bool is_same = ParseHash(graph_.Text(*node, Key::kHash)) == file.hash_;
    outcome = is_same ? Outcome::kSame : Outcome::kChanged;
    SetAll(*node, properties);
  } else {
    const LabelId label = graph_.file_label();
    node = writer_.CreateNode({&label, 1}, properties);
  }
  if (has_graph_) PutSymbols(*node, std::move(symbols));
  return outcome;
}

void RepositoryWriter::PutSymbols(NodeId file, std::vector<std::vector<Property>> symbols) {
  using Identity = std::array<std::string, 3>;
  const LabelId label = graph_.symbol_label();
  std::multimap<Identity, NodeId> old;
  for (const Neighbor& neighbor : graph_.Neighbors(file, graph_.defines())) {
    const NodeId node = neighbor.node;
    if (!writer_.HasLabel(node, label)) continue;
    old.emplace(Identity{graph_.Text(node, Key::kName), graph_.Text(node, Key::kKind),
                         graph_.Text(node, Key::kScope)},
                node);
  }
  for (const std::vector<Property>& properties : symbols) {
    const auto text = [&](size_t place) { return *properties[place].value.If<std::string>(); };
    const Identity identity{text(0), text(1), text(2)};
    if (const auto same = old.lower_bound(identity); same != old.end() && same->first == identity) {
      SetAll(same->second, properties);
      old.erase(same);
    } else {
      writer_.CreateRelationship(graph_.defines(), file,
                                 writer_.CreateNode({&label, 1}, properties), {});
    }
  }
  for (const auto& [identity, node] : old) DeleteWithRelationships(writer_, graph_, node);
}

void RepositoryWriter::Restamp(const std::string& path, uint64_t stamp) {
  const std::optional<NodeId> file = graph_.FindFile(name_, path);
  if (!file)
    throw Error(ErrorCode::kNotFound, "{} is not stored, so its content is needed.", Quoted(path));
  writer_.SetProperty(*file, graph_[Key::kStamp], Whole(stamp));
}

bool RepositoryWriter::Remove(const std::string& path) {
  cancellation_.Check();
  const std::optional<NodeId> file = graph_.FindFile(name_, path);
  if (file) DeleteFile(writer_, graph_, *file);
  return file.has_value();
}

void RepositoryWriter::LinkImports() {
  const std::vector<NodeId> nodes = graph_.FilesOf(name_, [](uint64_t) {});
  // An import may begin with the name of the root folder itself.
  const std::string top(formats::LastName(graph_.RequireRepository(name_).root));
  std::vector<ImportResolver::File> files;
  files.reserve(nodes.size());
  for (const NodeId node : nodes) {
    std::string path = (top.empty() ? "" : top + '/') + graph_.Text(node, Key::kPath);
    const Language* language = FindLanguageNamed(graph_.Text(node, Key::kLanguage), path);
    files.push_back({std::move(path), language});
  }
  const ImportResolver resolver(std::move(files));
  for (size_t place = 0; place < nodes.size(); ++place) {
    cancellation_.Check();
    const Value imports =
        writer_.FindProperty(nodes[place], graph_[Key::kImports]).value_or(Null{});
    const List* list = imports.If<List>();
    std::vector<size_t> targets;
    for (const Value& import : list != nullptr ? std::span(*list) : std::span<const Value>()) {
      if (const auto* text = import.If<std::string>()) resolver.Resolve(place, *text, targets);
    }
    std::set<NodeId> missing;
    for (const size_t target : targets) missing.insert(nodes[target]);
    for (const Neighbor& linked : graph_.Neighbors(nodes[place], graph_.imports())) {
      const bool is_ours = std::ranges::binary_search(nodes, linked.node);
      if (missing.erase(linked.node) == 0 && is_ours)
        writer_.DeleteRelationship(linked.relationship);
    }
    for (const NodeId target : missing)
      writer_.CreateRelationship(graph_.imports(), nodes[place], target, {});
  }
}

uint64_t DeleteFile(WriteTransaction& writer, const CodeGraph& graph, NodeId file) {
  uint64_t bytes = kLoggedBytesOfNode + graph.Number(file, Key::kSize);
  for (const Neighbor& symbol : graph.Neighbors(file, graph.defines())) {
    if (symbol.node == file || !writer.HasLabel(symbol.node, graph.symbol_label())) continue;
    DeleteWithRelationships(writer, graph, symbol.node);
    bytes += kLoggedBytesOfNode;
  }
  DeleteWithRelationships(writer, graph, file);
  return bytes;
}

void DeleteWithRelationships(WriteTransaction& writer, const CodeGraph& graph, NodeId node) {
  for (const Neighbor& neighbor : graph.Neighbors(node, std::nullopt)) {
    writer.DeleteRelationship(neighbor.relationship);
  }
  if (writer.Exists(node)) writer.DeleteNode(node);
}

}  // namespace nexus::code
