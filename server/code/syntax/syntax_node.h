#pragma once

#include <tree_sitter/api.h>

#include <string_view>
#include <vector>

namespace nexus::code {

// A node of a syntax tree, or none, whose type and text are empty and which has no children.
class SyntaxNode {
 public:
  SyntaxNode() = default;
  SyntaxNode(TSNode node, const char* text) : node_(node), text_(text) {}

  explicit operator bool() const { return node_.id != nullptr; }
  const TSNode& raw() const { return node_; }
  std::string_view type() const { return *this ? ts_node_type(node_) : ""; }
  bool Is(std::string_view wanted) const { return type() == wanted; }
  std::string_view text() const;
  // What stands between its quotes or angle brackets. Empty if it has none.
  std::string_view unquoted() const;

  // The first child in a field.
  SyntaxNode operator[](std::string_view field) const;
  // All in a field; with none given, all that are not punctuation or keywords.
  std::vector<SyntaxNode> Children(std::string_view field = {}) const;
  // The first such child.
  SyntaxNode first() const;

 private:
  TSNode node_{};
  const char* text_ = nullptr;
};

// Walks below a node.
class SyntaxCursor {
 public:
  explicit SyntaxCursor(const SyntaxNode& node) : cursor_(ts_tree_cursor_new(node.raw())) {}
  SyntaxCursor(const SyntaxCursor&) = delete;
  ~SyntaxCursor() { ts_tree_cursor_delete(&cursor_); }

  TSNode node() const { return ts_tree_cursor_current_node(&cursor_); }
  const char* field() const { return ts_tree_cursor_current_field_name(&cursor_); }
  // Each returns false, and stays, if there is none.
  bool ToFirstChild() { return ts_tree_cursor_goto_first_child(&cursor_); }
  bool ToNextSibling() { return ts_tree_cursor_goto_next_sibling(&cursor_); }
  bool ToParent() { return ts_tree_cursor_goto_parent(&cursor_); }

 private:
  TSTreeCursor cursor_;
};

}  // namespace nexus::code
