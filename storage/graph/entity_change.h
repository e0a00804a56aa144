#pragma once

#include <algorithm>

#include "storage/schema/schema.h"

namespace nexus {

// A change to one entity: to one of its properties, to one of its labels, or else to all of it.
struct EntityChange {
  bool is_whole() const { return !key && !label; }

  bool MayAffect(const SchemaTarget& target) const {
    return target.entity == entity && (!label || target.Covers(Raw(*label))) &&
           (!key || std::ranges::count(target.keys, *key) > 0);
  }

  EntityKind entity;
  uint64_t id;
  std::optional<KeyId> key;
  std::optional<LabelId> label;
};

}  // namespace nexus
