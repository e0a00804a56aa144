#include "storage/index/range/method.h"

#include "base/value/debug_text.h"
#include "storage/index/range/key.h"
#include "storage/index/tree/check.h"
#include "storage/index/tree/writer.h"

namespace nexus::range {
namespace {

static_assert(kMaxKeyBytes + sizeof(uint64_t) + tree::kIdBytes <= btree::kMaxEntryBytes);

tree::Presence ReadCutKeys(const StoredEntity& entity, const SchemaTarget& target,
                           std::string& keys) {
  const tree::Presence presence = ReadKeys(entity, target, keys);
  CutIfLong(keys);
  return presence;
}

std::optional<uint64_t> FindDuplicate(const IndexedState& state, const IndexDefinition& index,
                                      uint64_t id, const std::string& keys) {
  std::string prefix = keys;
  CutIfLong(prefix);
  btree::Position position;
  position.Seek(state.pages, state.trees[index.id], prefix);
  std::optional<uint64_t> duplicate;
  std::string other_keys;
  position.Walk(false, [&](std::string_view entry) {
    if (!entry.starts_with(prefix)) return false;
    const uint64_t other = tree::IdOf(entry);
    if (other == id) return true;
    ReadKeys({state.pages, index.target.entity, other}, index.target, other_keys);
    if (other_keys == keys) duplicate = other;
    return !duplicate;
  });
  return duplicate;
}

void RequireUnique(const IndexedState& state, const IndexDefinition& index, uint64_t id) {
  const SchemaTarget& target = index.target;
  const StoredEntity entity(state.pages, target.entity, id);
  std::string keys;
  if (ReadKeys(entity, target, keys) != tree::Presence::kAllKeys) return;
  const std::optional<uint64_t> duplicate = FindDuplicate(state, index, id, keys);
  if (!duplicate) return;
  std::string values;
  for (const KeyId key : target.keys) {
    values += fmt::format("{}{} = {}", values.empty() ? "" : ", ", state.DescribeKey(key),
                          DebugText(entity.Find(key).value()));
  }
  throw Error(ErrorCode::kConstraintViolation,
              "{} {} and {} {} both have {}, which the constraint {} requires to be unique.",
              target.entity == EntityKind::kNode ? "Nodes" : "Relationships",
              std::min(id, *duplicate), std::max(id, *duplicate), state.DescribeScope(target),
              values, Quoted(index.name))
      .Because("UniquenessViolated");
}

class RangeMethod final : public IndexMethod {
 public:
  RangeMethod()
      : IndexMethod({.kind = IndexKind::kRange,
                     .noun = "range",
                     .type_name = "RANGE",
                     .providers = {"range-1.0"},
                     .allows_unique = true,
                     .is_paged = true}) {}

  std::optional<std::string> KeyOf(const IndexDefinition& index,
                                   const StoredEntity& entity) const override {
    std::string key;
    if (ReadCutKeys(entity, index.target, key) == tree::Presence::kNotIndexed) return std::nullopt;
    return key;
  }

  std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const override {
    return std::make_unique<tree::Writer>(draft, ReadCutKeys, RequireUnique);
  }

  std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const override {
    return tree::NewCheck(kind(), ReadCutKeys, context);
  }
};

}  // namespace

const IndexMethod& Method() {
  static const RangeMethod kMethod;
  return kMethod;
}

}  // namespace nexus::range
