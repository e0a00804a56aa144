#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "storage/schema/schema.h"

namespace nexus {

// What the definitions of one kind of index may say, and how they are stored. It is the part of an
// IndexMethod that the catalog and the WAL need.
class IndexRules {
 public:
  struct Traits {
    IndexKind kind{};
    std::string_view noun;       // As in "a vector index".
    std::string_view type_name;  // As in CREATE VECTOR INDEX.
    // Neo4j's names for it. The last is the one that is shown.
    std::vector<std::string_view> providers;
    bool allows_several_labels = false;
    bool allows_unique = false;
    // Its indexes are trees of btree::kFile, which checkpoints save with the stores.
    bool is_paged = false;
    // If set, every database has one such index, of all these entities, and users create none.
    std::optional<EntityKind> built_in_for;
  };

  explicit IndexRules(Traits traits) : traits_(std::move(traits)) {}
  virtual ~IndexRules() = default;

  const Traits& traits() const { return traits_; }
  IndexKind kind() const { return traits_.kind; }

  // What is wrong with its keys or options, as in "m must be from 1 to 512".
  virtual std::optional<std::string> FindFault(const IndexDefinition&) const { return {}; }

  // What follows the fields that all definitions have.
  virtual void EncodeOptions(const IndexDefinition&, Encoder&) const {}
  virtual void DecodeOptions(Decoder&, IndexDefinition&) const {}

 private:
  const Traits traits_;
};

const IndexRules& RulesOf(IndexKind kind);

}  // namespace nexus
