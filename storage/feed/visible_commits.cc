#include "storage/feed/visible_commits.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "storage/feed/past_graph.h"
#include "storage/store/value_codec.h"

namespace nexus {
namespace {

// The graph at one commit after another, as the rules show it.
class VisibleHistory {
 public:
  VisibleHistory(const Snapshot& latest, const Cancellation& cancellation)
      : rules_(latest.restriction()->rules()),
        graph_(Snapshot(latest.shared_state())),
        cancellation_(cancellation) {}

  void Undo(const LoggedCommit& commit) {
    ForEachChange(commit, Order::kBackwards, [&](const Change& change) { graph_.Undo(change); });
  }

  // Returns its visible changes, encoded.
  std::string Redo(const LoggedCommit& commit) {
    std::string changes;
    Encoder out(changes);
    Images before;
    ForEachChange(commit, Order::kForwards, [&](const Change& change) {
      if (const std::optional<Key> key = PastGraph::SubjectOf(change);
          key && !before.contains(*key)) {
        before.emplace(*key, Visible(*key));
      }
      if (IsVisibleInSchema(change)) EncodeChange(out, change);
    });
    ForEachChange(commit, Order::kForwards, [&](const Change& change) { graph_.Redo(change); });
    AddRelationshipsOfMovedNodes(before);

    Images after;
    for (const auto& [key, image] : before) after.emplace(key, Visible(key));
    // Relationships go before their nodes, and come after them.
    for (const auto& [key, image] : before | std::views::reverse) {
      if (image && !after.at(key)) EncodeWhole(key, *image, false, out);
    }
    for (const auto& [key, image] : after) {
      const std::optional<PastEntity>& earlier = before.at(key);
      if (image)
        earlier ? EncodeDifference(key, *earlier, *image, out)
                : EncodeWhole(key, *image, true, out);
    }
    return changes;
  }

 private:
  using Key = PastGraph::Key;
  // Nodes come first. An entity that is not visible has no image.
  using Images = std::map<Key, std::optional<PastEntity>>;
  enum class Order : uint8_t { kForwards, kBackwards };

  void Tick() {
    if (++work_ % 256 == 0) cancellation_.Check();
  }

  void ForEachChange(const LoggedCommit& commit, Order order,
                     absl::FunctionRef<void(const Change&)> visit) {
    std::vector<std::string_view> starts;
    for (Decoder in(commit.changes, "a commit"); !in.at_end(); Tick()) {
      if (order == Order::kBackwards) starts.push_back(in.rest());
      DecodeOneChange(in, [&](const Change& change) {
        if (order == Order::kForwards) visit(change);
      });
    }
    for (const std::string_view start : starts | std::views::reverse) {
      Tick();
      Decoder in(start, "a commit");
      DecodeOneChange(in, visit);
    }
  }

  bool IsVisibleInSchema(const Change& change) const {
    if (const auto* index = std::get_if<IndexChange>(&change))
      return rules_.Shows(index->index.target);
    const auto* constraint = std::get_if<ConstraintChange>(&change);
    return constraint != nullptr && rules_.Shows(constraint->constraint.target);
  }

  // With only the properties that can be read. It does not look at the ends of a relationship.
  std::optional<PastEntity> Readable(Key key) {
    Tick();
    const std::optional<PastEntity> entity = graph_.Find(key);
    if (!entity) return std::nullopt;
    const auto has = [&](uint32_t name) {
      return key.first == EntityKind::kNode
                 ? std::ranges::binary_search(entity->labels, LabelId{name})
                 : entity->relationship.type == TypeId{name};
    };
    const auto find = [&](KeyId wanted) {
      const auto found = entity->properties.find(wanted);
      return found != entity->properties.end() ? std::optional(found->second) : std::nullopt;
    };
    const RuleSubject subject{key.first, has, find};
    if (!rules_.MayTraverse(subject)) return std::nullopt;
    PastEntity readable = *entity;
    std::erase_if(readable.properties,
                  [&](const auto& entry) { return !rules_.MayRead(subject, entry.first); });
    return readable;
  }

  bool IsVisible(NodeId node) { return Readable({EntityKind::kNode, Raw(node)}).has_value(); }

  std::optional<PastEntity> Visible(Key key) {
    std::optional<PastEntity> entity = Readable(key);
    if (entity && key.first == EntityKind::kRelationship &&
        !(IsVisible(entity->relationship.start) && IsVisible(entity->relationship.end))) {
      entity.reset();
    }
    return entity;
  }

  // A node that comes into view, or leaves it, takes along relationships that have not changed.
  void AddRelationshipsOfMovedNodes(Images& before) {
    const auto was_visible = [&](NodeId node) {
      const auto image = before.find({EntityKind::kNode, Raw(node)});
      return image != before.end() ? image->second.has_value() : IsVisible(node);
    };
    for (auto image = before.begin();
         image != before.end() && image->first.first == EntityKind::kNode; ++image) {
      const NodeId node{image->first.second};
      if (image->second.has_value() == IsVisible(node)) continue;
      for (const RelId id : graph_.RelationshipsOf(node)) {
        const Key key(EntityKind::kRelationship, Raw(id));
        if (before.contains(key)) continue;
        std::optional<PastEntity> link = Readable(key);
        if (link && !(was_visible(link->relationship.start) && was_visible(link->relationship.end)))
          link.reset();
        before.emplace(key, std::move(link));
      }
    }
  }

  static void EncodeWhole(Key key, const PastEntity& entity, bool created, Encoder& out) {
    std::vector<Property> properties;
    properties.reserve(entity.properties.size());
    for (const auto& [name, value] : entity.properties) properties.push_back({name, value});
    if (key.first == EntityKind::kNode)
      return EncodeChange(out, NodeChange{created, NodeId{key.second}, entity.labels, properties});
    EncodeChange(out, RelationshipChange{created, entity.relationship, properties});
  }

  static void EncodeDifference(Key key, const PastEntity& before, const PastEntity& after,
                               Encoder& out) {
    const NodeId node{key.second};
    std::vector<LabelId> labels = before.labels;
    for (const LabelId label : before.labels) {
      if (std::ranges::binary_search(after.labels, label)) continue;
      std::erase(labels, label);
      EncodeChange(out, LabelChange{false, node, labels, label});
    }
    for (const LabelId label : after.labels) {
      if (std::ranges::binary_search(labels, label)) continue;
      labels.insert(std::ranges::upper_bound(labels, label), label);
      EncodeChange(out, LabelChange{true, node, labels, label});
    }

    std::map<KeyId, PropertyChange> changes;
    for (const auto& [name, value] : before.properties) changes[name] = {name, &value, nullptr};
    for (const auto& [name, value] : after.properties)
      changes[name] = {name, changes[name].before, &value};
    for (const auto& [name, change] : changes) {
      if (change.before != nullptr && change.after != nullptr &&
          Identical(*change.before, *change.after))
        continue;
      key.first == EntityKind::kNode
          ? EncodeChange(out, NodePropertyChange{node, labels, change})
          : EncodeChange(out, RelationshipPropertyChange{after.relationship, change});
    }
  }

  const BoundRules& rules_;
  PastGraph graph_;
  const Cancellation& cancellation_;
  uint64_t work_ = 0;
};

}  // namespace

std::vector<SharedCommit> VisibleCommits(std::span<const SharedCommit> commits,
                                         const Snapshot& latest, const Cancellation& cancellation) {
  NEXUS_ASSERT(latest.is_restricted() &&
               (commits.empty() || commits.back()->epoch == latest.epoch()));
  VisibleHistory history(latest, cancellation);
  for (const SharedCommit& commit : commits | std::views::reverse) history.Undo(*commit);
  std::vector<SharedCommit> visible;
  for (const SharedCommit& commit : commits) {
    visible.push_back(
        std::make_shared<LoggedCommit>(LoggedCommit{.epoch = commit->epoch,
                                                    .time_micros = commit->time_micros,
                                                    .changes = history.Redo(*commit),
                                                    .has_more = commit->has_more}));
  }
  return visible;
}

}  // namespace nexus
