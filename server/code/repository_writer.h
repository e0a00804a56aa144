#pragma once

#include "server/code/code_graph.h"
#include "server/code/syntax/outline.h"

namespace nexus::code {

// Each throws kInvalidArgument.
void CheckRepositoryName(std::string_view name);
void CheckPath(std::string_view path);

// A file made ready to store. That takes time, and so is done before the writer is taken.
class SourceFile {
 public:
  // Throws kInvalidArgument for a binary one.
  SourceFile(std::string path, std::string_view bytes, uint64_t stamp);
  SourceFile(const SourceFile&) = delete;

  const std::string& path() const { return path_; }
  // Returns false if the file passes a cap. Only the first call does the work.
  bool Parse();

 private:
  friend class RepositoryWriter;

  std::string path_;
  uint64_t hash_;
  uint64_t size_;
  uint64_t stamp_;
  uint64_t line_count_ = 0;
  std::string_view encoding_;
  Value content_;
  const Language* language_ = nullptr;
  bool is_parsed_ = false;
  std::optional<Outline> outline_;
};

// Changes the files of one repository in a transaction. Files and symbols that stay keep their
// nodes, and so whatever users have added to those.
class RepositoryWriter {
 public:
  enum class Outcome : uint8_t { kAdded, kChanged, kSame };

  // Makes the repository if it is new. An empty `root`, or no `graph`, keeps what it has.
  RepositoryWriter(WriteTransaction& writer, const std::string& name, const std::string& root,
                   bool graph, const Cancellation& cancellation);

  bool has_graph() const { return has_graph_; }

  // It uses up the file.
  Outcome Put(SourceFile& file);
  // Throws kNotFound if the file is not stored.
  void Restamp(const std::string& path, uint64_t stamp);
  // Returns whether it was stored.
  bool Remove(const std::string& path);
  // Makes the IMPORTS relationships between its files agree with their imports.
  void LinkImports();

 private:
  void SetAll(NodeId node, std::span<const Property> properties);
  void PutSymbols(NodeId file, std::vector<std::vector<Property>> symbols);

  WriteTransaction& writer_;
  const Cancellation& cancellation_;
  const CodeGraph graph_;
  const std::string name_;
  bool has_graph_;
};

// With its symbols, and the relationships of all these. Returns about how many bytes the WAL takes.
uint64_t DeleteFile(WriteTransaction& writer, const CodeGraph& graph, NodeId file);
void DeleteWithRelationships(WriteTransaction& writer, const CodeGraph& graph, NodeId node);

}  // namespace nexus::code
