#include "storage/feed/logged_commit.h"

#include <algorithm>

namespace nexus {

void CommitScope::Note(const Change& change) {
  constexpr size_t kMaxListed = 64;
  const auto add = [&](auto& ids, auto id) {
    if (is_wide || std::ranges::find(ids, id) != ids.end()) return;
    ids.push_back(id);
    is_wide = ids.size() > kMaxListed;
  };
  std::visit(
      [&](const auto& c) {
        if constexpr (requires { c.labels; }) {
          has_nodes = true;
          for (const LabelId label : c.labels) add(labels, label);
        }
        if constexpr (requires { c.label; }) add(labels, c.label);
        if constexpr (requires { c.relationship; }) add(types, c.relationship.type);
      },
      change);
}

}  // namespace nexus
