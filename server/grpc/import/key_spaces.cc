#include "server/grpc/import/key_spaces.h"

#include "base/error.h"
#include "server/grpc/import/key_bindings.h"
#include "server/grpc/methods/selection.h"

namespace nexus::rpc {
namespace {

Key KeyOf(const Value& value) {
  if (const auto* number = value.If<int64_t>()) return Key::Of(*number);
  if (const auto* number = value.If<uint64_t>()) return Key::Of(*number);
  if (const auto* text = value.If<std::string>()) return Key::Of(*text);
  return {Key::Kind::kUnusable};
}

}  // namespace

KeySpaces::KeySpaces(const GraphView& before,
                     const google::protobuf::RepeatedPtrField<v1::KeyBinding>& given,
                     const Limits& limits, const Cancellation& cancellation)
    : before_(before), limits_(limits), cancellation_(cancellation) {
  for (v1::KeyBinding& binding : LoadKeyBindings(before)) {
    std::vector<v1::KeyBinding>& bindings = spaces_[binding.key_space()].bindings;
    bindings.push_back(std::move(binding));
  }
  for (const v1::KeyBinding& binding : given) Named(binding.key_space()).bindings.clear();
  for (const v1::KeyBinding& binding : given) {
    CheckName("key binding's property", binding.property(), limits);
    Named(binding.key_space())
        .bindings.push_back(
            MakeKeyBinding(binding.key_space(), binding.labels(), binding.property()));
  }
}

KeySpace& KeySpaces::Named(const std::string& name) {
  if (!name.empty()) CheckName("key space", name, limits_);
  const auto [entry, is_new] = spaces_.try_emplace(name);
  if (is_new) Charge(sizeof(*entry) + name.size());
  return entry->second;
}

std::optional<NodeId> KeySpaces::FindStored(KeySpace& space, const Key& key) {
  while (space.stored.size() < space.bindings.size()) {
    space.stored.push_back(&StoredKeys(space.bindings[space.stored.size()]));
  }
  std::optional<NodeId> match;
  for (const KeyMap* keys : space.stored) {
    if (const std::optional<NodeId> node = keys->Find(key)) {
      if (match && *match != *node) return KeyMap::kSeveral;
      match = *node;
    }
  }
  return match;
}

const KeyMap& KeySpaces::StoredKeys(const v1::KeyBinding& binding) {
  std::vector<std::string> names(binding.labels().begin(), binding.labels().end());
  names.push_back(binding.property());
  const auto [entry, is_new] = stored_.try_emplace(std::move(names));
  KeyMap& keys = entry->second;
  if (!is_new) return keys;
  Charge(sizeof(*entry) + binding.ByteSizeLong());
  const std::optional<KeyId> property = before_.FindKey(binding.property());
  for (NodeScan scan(before_, binding.labels(), NodeId{0}); property && !scan.done();) {
    cancellation_.Check();
    for (const NodeId node : scan.Next()) {
      const std::optional<Value> value = before_.FindProperty(node, *property);
      if (!value) continue;
      if (const Key key = KeyOf(*value); key.is_usable()) Add(keys, key, node);
    }
  }
  return keys;
}

void KeySpaces::Add(KeyMap& map, const Key& key, NodeId node) {
  const uint64_t before = map.memory_bytes();
  map.Add(key, node);
  Charge(map.memory_bytes() - before);
}

void KeySpaces::Charge(uint64_t bytes) {
  memory_bytes_ += bytes;
  if (memory_bytes_ <= limits_.max_transaction_bytes) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The import's keys need more memory than max_transaction_bytes ({}) allows.",
              limits_.max_transaction_bytes);
}

}  // namespace nexus::rpc
