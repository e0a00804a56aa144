#include "storage/txn/conflicts.h"

#include "storage/graph/entity_change.h"
#include "storage/index/index_method.h"

namespace nexus {
namespace {

// Each call tests one change.
class ConflictFinder {
 public:
  using Conflict = std::optional<std::string>;

  ConflictFinder(const ReadSet& reads, const GraphState& base, const GraphState& latest)
      : reads_(reads), base_(base), latest_(latest) {
    for (const IndexDefinition& index : base.schema->indexes) {
      if (reads.whole_indexes.contains(index.id) || reads.keys_by_index.contains(index.id))
        read_indexes_.push_back(&index);
    }
  }

  Conflict operator()(const NameAdded& added) const {
    const absl::string_view name(added.name.data(), added.name.size());
    if (!reads_.lists_names[Raw(added.kind)] &&
        !reads_.missing_names[Raw(added.kind)].contains(name))
      return std::nullopt;
    return fmt::format("the use of the name {}", Quoted(added.name));
  }

  Conflict operator()(const NodeChange& change) const {
    const EntityChange whole{EntityKind::kNode, Raw(change.node)};
    if (Conflict found = InScan(whole, Aspect::kAnyName)) return found;
    for (const LabelId label : change.labels) {
      if (Conflict found = InScan(whole, Raw(label))) return found;
    }
    return InEntity(whole, change.properties);
  }

  Conflict operator()(const RelationshipChange& change) const {
    const auto& [id, type, start, end] = change.relationship;
    const EntityChange whole{EntityKind::kRelationship, Raw(id)};
    if (reads_.HasNeighborsWith(change.relationship)) {
      return fmt::format("the relationships of the type {} from node {} to node {}",
                         NameOf(NameKind::kType, Raw(type)), start, end);
    }
    for (const uint32_t scanned : {Aspect::kAnyName, Raw(type)}) {
      if (Conflict found = InScan(whole, scanned)) return found;
    }
    return InEntity(whole, change.properties);
  }

  Conflict operator()(const LabelChange& change) const {
    const EntityChange label{EntityKind::kNode, Raw(change.node), {}, change.label};
    if (reads_.visibility_keys || Has(label, {Read::kLabels}) || Has(label, {Read::kVersion}))
      return fmt::format("the labels of {}", Describe(label));
    if (Conflict found = InScan(label, Raw(change.label))) return found;
    return InIndexes(label);
  }

  Conflict operator()(const NodePropertyChange& change) const {
    return InProperty({EntityKind::kNode, Raw(change.node), change.property.key});
  }
  Conflict operator()(const RelationshipPropertyChange& change) const {
    return InProperty(
        {EntityKind::kRelationship, Raw(change.relationship.id), change.property.key});
  }

  // The schema and the definitions are compared as wholes.
  Conflict operator()(const auto&) const { return std::nullopt; }

 private:
  using Read = Aspect::Kind;

  bool Has(const EntityChange& change, Aspect aspect) const {
    return reads_.entities[Raw(change.entity)].Has(aspect, change.id);
  }
  std::string NameOf(NameKind kind, uint32_t id) const {
    return Quoted(latest_.Names(kind).Name(id));
  }
  static std::string Describe(const EntityChange& change) {
    return fmt::format("{} {}", change.entity == EntityKind::kNode ? "node" : "relationship",
                       change.id);
  }

  Conflict InScan(const EntityChange& change, uint32_t label_or_type) const {
    if (!reads_.scans[Raw(change.entity)].contains(label_or_type)) return std::nullopt;
    const bool is_node = change.entity == EntityKind::kNode;
    if (label_or_type == Aspect::kAnyName)
      return is_node ? "the set of all nodes" : "the set of all relationships";
    return fmt::format("the {} {}", is_node ? "nodes" : "relationships",
                       latest_.DescribeScope({change.entity, label_or_type}));
  }

  Conflict InEntity(const EntityChange& change, std::span<const Property> properties) const {
    constexpr std::array kWhole = {Read::kExistence, Read::kLabels, Read::kVersion,
                                   Read::kAllProperties};
    if (std::ranges::any_of(kWhole, [&](Read kind) { return Has(change, {kind}); }) ||
        std::ranges::any_of(properties, [&](const Property& property) {
          return Has(change, Aspect::Of(property.key));
        })) {
      return Describe(change);
    }
    return InIndexes(change);
  }

  Conflict InProperty(const EntityChange& change) const {
    const KeyId key = *change.key;
    if (Has(change, Aspect::Of(key)) || Has(change, {Read::kAllProperties}) ||
        Has(change, {Read::kVersion}) ||
        (reads_.visibility_keys &&
         std::ranges::count(*reads_.visibility_keys, latest_.Names(NameKind::kKey).Name(Raw(key))) >
             0)) {
      return fmt::format("the property {} of {}", NameOf(NameKind::kKey, Raw(key)),
                         Describe(change));
    }
    return InIndexes(change);
  }

  // It looks at the entity's entry at both ends, as what it was in between does not matter.
  Conflict InIndexes(const EntityChange& change) const {
    for (const IndexDefinition* index : read_indexes_) {
      if (!change.MayAffect(index->target)) continue;
      for (const GraphState* state : {&base_, &latest_}) {
        if (WasRead(*index, {state->pages, change.entity, change.id}))
          return fmt::format("the entries of the index {}", Quoted(index->name));
      }
    }
    return std::nullopt;
  }

  bool WasRead(const IndexDefinition& index, const StoredEntity& entity) const {
    if (!entity.IsIn(index.target)) return false;
    if (reads_.whole_indexes.contains(index.id)) {
      return std::ranges::any_of(index.target.keys,
                                 [&](KeyId key) { return entity.FindRecord(key).has_value(); });
    }
    const std::optional<std::string> key = MethodOf(index.kind).KeyOf(index, entity);
    return key && reads_.keys_by_index.at(index.id).Has(*key);
  }

  const ReadSet& reads_;
  const GraphState& base_;
  const GraphState& latest_;
  std::vector<const IndexDefinition*> read_indexes_;
};

}  // namespace

std::optional<std::string> FindConflict(const ReadSet& reads, const GraphState& base,
                                        const GraphState& latest,
                                        std::span<const SharedCommit> commits, CheckForStop check) {
  constexpr uint64_t kChangesPerCheck = 1024;
  if (latest.schema != base.schema) return "the indexes and constraints";
  if (reads.has_definitions && latest.definitions != base.definitions) return "a stored definition";
  if (commits.empty()) return std::nullopt;
  if (reads.has_everything) return "the graph";
  const ConflictFinder finder(reads, base, latest);
  std::optional<std::string> found;
  uint64_t count = 0;
  for (const SharedCommit& commit : commits) {
    for (Decoder in(commit->changes, "A commit"); !in.at_end();) {
      if (++count % kChangesPerCheck == 0) check();
      DecodeOneChange(in, [&](const Change& change) { found = std::visit(finder, change); });
      if (found) return found;
    }
  }
  return std::nullopt;
}

}  // namespace nexus
