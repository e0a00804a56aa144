// How code lies in the graph, and reading it there.
//
//   (:Repository {name, root, graph})
//   (:File {repository, path, language, hash, stamp, size, lines, encoding, imports, content})
//   (:File)-[:DEFINES]->(:Symbol {name, kind, scope, line, start_line, end_line, preview})
//   (:File)-[:IMPORTS]->(:File)
//
// Users may change all of it, and may have nodes of their own with these labels. So a property that
// is missing or of another type reads as empty.
#pragma once

#include "storage/index/hit.h"
#include "storage/txn/write_transaction.h"

namespace nexus::code {

enum class Key : uint8_t {
  kName,
  kRoot,
  kGraph,
  kRepository,
  kPath,
  kLanguage,
  kHash,
  kStamp,
  kSize,
  kLines,
  kEncoding,
  kImports,
  kContent,
  kKind,
  kScope,
  kLine,
  kStartLine,
  kEndLine,
  kPreview,
};

struct Repository {
  NodeId node{};
  std::string name;
  std::string root;
  bool has_graph = false;
};

// The view must outlive it.
class CodeGraph {
 public:
  explicit CodeGraph(const GraphView& view);
  // Adds the names and indexes that the graph lacks.
  static CodeGraph Prepare(WriteTransaction& writer, const Cancellation& cancellation);

  const GraphView& view() const { return view_; }
  // In a graph that lacks the name, each is an id that nothing has.
  KeyId operator[](Key key) const { return keys_[Raw(key)]; }
  LabelId repository_label() const { return labels_[0]; }
  LabelId file_label() const { return labels_[1]; }
  LabelId symbol_label() const { return labels_[2]; }
  TypeId defines() const { return types_[0]; }
  TypeId imports() const { return types_[1]; }
  // Null if it has been dropped.
  const IndexDefinition* content_index() const;

  std::string Text(NodeId node, Key key) const;
  uint64_t Number(NodeId node, Key key) const;
  bool Has(NodeId node, Key key) const {
    return view_.FindProperty(node, (*this)[key]).has_value();
  }
  // What the node has relationships of this type to; with no type, all its neighbours.
  std::vector<Neighbor> Neighbors(NodeId node, std::optional<TypeId> type) const;

  // By name.
  std::vector<Repository> Repositories() const;
  std::optional<Repository> FindRepository(std::string_view name) const;
  // Throws kNotFound.
  Repository RequireRepository(std::string_view name) const;

  // Those of all repositories, ascending.
  std::vector<NodeId> AllFiles() const { return NodesWith(file_label()); }
  std::vector<NodeId> FilesOf(std::string_view repository, Tick tick) const;
  // Only after Prepare.
  std::optional<NodeId> FindFile(const std::string& repository, const std::string& path) const;

 private:
  std::vector<NodeId> NodesWith(LabelId label) const;
  SchemaTarget PathTarget() const;
  SchemaTarget ContentTarget() const;

  const GraphView& view_;
  std::array<LabelId, 3> labels_{};
  std::array<TypeId, 2> types_{};
  std::array<KeyId, Raw(Key::kPreview) + 1> keys_{};
};

// A file's hash as its property has it, and back; 0 for other text.
std::string HashText(uint64_t hash);
uint64_t ParseHash(std::string_view text);

}  // namespace nexus::code
