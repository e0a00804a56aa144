#include "storage/index/fulltext/visible_part.h"

#include "base/memory.h"
#include "storage/index/fulltext/builder.h"

namespace nexus::fulltext {
namespace {

constexpr uint64_t kMaxVisibleBuilderBytes = uint64_t{64} << 20;

std::shared_ptr<const text::Version> MakeVisiblePart(const text::Version& whole,
                                                     const IndexView& view,
                                                     const IndexDefinition& index, Tick tick) {
  const SchemaTarget& target = index.target;
  std::vector<KeyId> hidden;
  const auto find_hidden_keys = [&](uint64_t id) {
    hidden = target.keys;
    if (!view.restriction->Shows(target.entity, id)) return;
    std::erase_if(hidden,
                  [&](KeyId key) { return view.restriction->MayRead(target.entity, id, key); });
  };

  auto visible = std::make_shared<text::Version>(text::Version{.parts = whole.parts});
  std::vector<uint64_t> partly_hidden;
  for (text::Part& part : visible->parts) {
    for (text::Doc doc = 0; doc < part.documents().size(); ++doc) {
      tick(1);
      if (part.IsDead(doc)) continue;
      const uint64_t id = part.documents().ids[doc];
      find_hidden_keys(id);
      if (hidden.empty()) continue;
      part.Kill(doc);
      if (hidden.size() < target.keys.size()) partly_hidden.push_back(id);
    }
  }

  std::ranges::sort(partly_hidden);
  std::unique_ptr<text::Builder> builder;
  for (const uint64_t id : partly_hidden) {
    if (!builder) builder = MakeBuilder(index);
    StoredEntity entity(view.state.pages, target.entity, id);
    find_hidden_keys(id);
    entity.Hide(hidden);
    tick(1 + builder->Add(id, entity) / 16);
    if (id == partly_hidden.back() ||
        builder->memory_bytes() >= BatchBytes(kMaxVisibleBuilderBytes)) {
      visible->parts.emplace_back(std::exchange(builder, nullptr)->Finish(tick));
    }
  }
  std::erase_if(visible->parts, [](const text::Part& part) {
    return part.dead_count() == part.documents().size();
  });
  return visible;
}

}  // namespace

std::shared_ptr<const text::Version> VisiblePart(const text::Version& whole, const IndexView& view,
                                                 const IndexDefinition& index, Tick tick) {
  if (view.restriction == nullptr) return nullptr;
  const BoundRules& rules = view.restriction->rules();
  const EntityKind entity = index.target.entity;
  if (rules.TraversesAll(EntityKind::kNode) && rules.TraversesAll(entity) &&
      std::ranges::all_of(index.target.keys,
                          [&](KeyId key) { return rules.ReadsEverywhere(entity, key); })) {
    return nullptr;
  }
  return std::static_pointer_cast<const text::Version>(view.restriction->Remember(
      index.id, [&] { return MakeVisiblePart(whole, view, index, tick); }));
}

}  // namespace nexus::fulltext
