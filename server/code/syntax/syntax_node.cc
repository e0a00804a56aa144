#include "server/code/syntax/syntax_node.h"

namespace nexus::code {

std::string_view SyntaxNode::text() const {
  if (!*this) return {};
  return {text_ + ts_node_start_byte(node_), text_ + ts_node_end_byte(node_)};
}

std::string_view SyntaxNode::unquoted() const {
  constexpr std::string_view kMarks = "\"'`<>";
  const std::string_view whole = text();
  const bool is_quoted = whole.size() >= 2 && kMarks.find(whole.front()) != kMarks.npos &&
                         kMarks.find(whole.back()) != kMarks.npos;
  return is_quoted ? whole.substr(1, whole.size() - 2) : "";
}

SyntaxNode SyntaxNode::operator[](std::string_view field) const {
  if (!*this) return {};
  return {ts_node_child_by_field_name(node_, field.data(), static_cast<uint32_t>(field.size())),
          text_};
}

std::vector<SyntaxNode> SyntaxNode::Children(std::string_view field) const {
  std::vector<SyntaxNode> children;
  if (!*this) return children;
  SyntaxCursor cursor(*this);
  for (bool is_at_one = cursor.ToFirstChild(); is_at_one; is_at_one = cursor.ToNextSibling()) {
    if (!ts_node_is_named(cursor.node())) continue;
    if (field.empty() || (cursor.field() != nullptr && field == cursor.field())) {
      children.emplace_back(cursor.node(), text_);
    }
  }
  return children;
}

SyntaxNode SyntaxNode::first() const {
  return *this ? SyntaxNode(ts_node_named_child(node_, 0), text_) : SyntaxNode();
}

}  // namespace nexus::code
