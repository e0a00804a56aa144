// What the procedures that search indexes share.
#pragma once

#include "cypher/procedures/option_map.h"
#include "cypher/procedures/procedure.h"
#include "storage/index/hnsw/search.h"

namespace nexus::cypher {

// What differs between a procedure for nodes and its counterpart for relationships.
struct SearchTarget {
  EntityKind entity;
  Kind kind;
  const char* word;
  const char* title;
};
inline constexpr SearchTarget kSearchTargets[] = {
    {EntityKind::kNode, Kind::kNode, "node", "Node"},
    {EntityKind::kRelationship, Kind::kRelationship, "relationship", "Relationship"}};

inline constexpr const char* kWhereIsInside =
    " The WHERE after YIELD is applied inside the search.";

// All of these throw kInvalidArgument for a wrong argument.
void RequireNotNull(const Datum& argument, std::string_view what);
std::string_view TextOf(const Datum& argument, std::string_view what);
Vector FloatsOf(const Datum& list);
// At least 1.
uint32_t HitCountOf(const Datum& argument);
// Throws kNotFound if there is none of that name.
const IndexDefinition& IndexNamed(const Datum& name, IndexKind kind, const SearchTarget& target,
                                  const Context& context);

// The options `ef` and `exact`.
void ReadAccuracyOptions(OptionMap& options, hnsw::Search& search);

// What a search may find. What it is made with must outlive it.
class HitFilter {
 public:
  HitFilter(const SearchTarget& target, const Procedure::Filter& where, Context& context);

  // From the option of that name.
  void ReadAmong(OptionMap& options);
  // Null for no list.
  const IdSet* among() const { return among_ ? &*among_ : nullptr; }

  bool operator()(uint64_t id) const;

 private:
  const SearchTarget& target_;
  std::function<bool(const Datum&)> where_;
  Context& context_;
  std::optional<IdSet> among_;
};

// Rows of an entity and its score.
RowSource SourceOfHits(const SearchTarget& target, std::span<const Hit> hits);

}  // namespace nexus::cypher
