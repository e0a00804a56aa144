#include "tests/storage/support/random_changes.h"

#include "tests/storage/support/index_model.h"

namespace nexus::test {

std::string RandomChanges::Text() {
  const uint64_t kind = Below(64);
  if (kind < 32) return fmt::format("común {}", Below(5));
  std::string text(kind < 62 ? Below(140) : Below(20'000), 'a');
  if (kind % 2 == 0) {
    for (char& letter : text) letter = static_cast<char>(Below(128));
  }
  return text;
}

Value RandomChanges::AnyValue(int depth) {
  const auto any = [&] { return static_cast<int64_t>(random_()) >> Below(64); };
  const auto below = [&](uint64_t bound) { return static_cast<int64_t>(Below(bound)); };
  const auto nanos = [&] { return static_cast<int32_t>(Below(1'000'000'000)); };
  const auto offset = [&] { return static_cast<int32_t>(below(129'601) - 64'800); };
  const auto real = [&] { return static_cast<double>(any()) / 3; };
  const uint64_t items = depth < 2 ? Below(4) : 0;
  switch (static_cast<ValueType>(Below(std::variant_size_v<ValueVariant>))) {
    case ValueType::kNull:
      return Null{};
    case ValueType::kBool:
      return Below(2) == 0;
    case ValueType::kInt:
      return any();
    case ValueType::kFloat:
      return real();
    case ValueType::kString:
      return Text();
    case ValueType::kBlob:
      return Blob{Text() + '\xFF'};
    case ValueType::kUnsigned:
      return static_cast<uint64_t>(any());
    case ValueType::kList: {
      List list;
      while (list.size() < items) list.push_back(AnyValue(depth + 1));
      return list;
    }
    case ValueType::kMap: {
      Map map;
      while (map.size() < items) map.emplace_back(std::to_string(map.size()), AnyValue(depth + 1));
      return map;
    }
    case ValueType::kVector: {
      Vector vector(Below(40));
      for (float& number : vector) number = static_cast<float>(real());
      return vector;
    }
    case ValueType::kDate:
      return Date{any() % 365'000'000'000};
    case ValueType::kLocalTime:
      return LocalTime{below(86'400'000'000'000)};
    case ValueType::kTime:
      return Time{below(86'400'000'000'000), offset()};
    case ValueType::kLocalDateTime:
      return LocalDateTime{any() >> 10, nanos()};
    case ValueType::kDateTime:
      return DateTime{any() >> 10, nanos(), offset(), items % 2 == 0 ? "" : "Europe/Paris"};
    case ValueType::kDuration:
      return Duration{any(), any(), any(), nanos()};
    case ValueType::kPoint:
      return Below(2) == 0 ? Point{7203, real(), real()} : Point{9157, real(), real(), real()};
  }
  return Null{};
}

template <typename Id, typename Item>
Id RandomChanges::Pick(const std::map<Id, Item>& items) {
  if (Below(4) == 0) return items.begin()->first;
  return items.lower_bound(Id{Below(Raw(items.rbegin()->first) + 1)})->first;
}

template <typename Writer>
std::vector<Property> RandomChanges::NewProperties(Writer& writer, ModelProperties& properties,
                                                   int most) {
  for (uint64_t left = Below(most + 1); left > 0; --left) properties[Key()] = AnyValue();
  std::vector<Property> list;
  for (const auto& [key, value] : properties) list.push_back({writer.InternKey(key), value});
  return list;
}

template <typename Writer>
void RandomChanges::CreateNode(Writer& writer, Model& model) {
  ModelNode node;
  std::vector<LabelId> labels;
  for (uint64_t left = Below(50) == 0 ? 300 : Below(4); left > 0; --left) {
    labels.push_back(writer.InternLabel(*node.labels.insert(Label()).first));
  }
  const NodeId id = writer.CreateNode(labels, NewProperties(writer, node.properties, 4));
  NEXUS_ASSERT(model.nodes.emplace(id, std::move(node)).second);
  versioned_.insert(id);
}

template <typename Writer>
void RandomChanges::CreateRelationship(Writer& writer, Model& model) {
  ModelRelationship link{fmt::format("T{}", Below(4)), Pick(model.nodes), Pick(model.nodes)};
  const std::vector<Property> properties = NewProperties(writer, link.properties, 1);
  const RelId id =
      writer.CreateRelationship(writer.InternType(link.type), link.start, link.end, properties);
  NEXUS_ASSERT(model.relationships.emplace(id, std::move(link)).second);
}

template <typename Id>
bool RandomChanges::ChangeProperty(WriteTransaction& transaction, Id owner,
                                   ModelProperties& properties) {
  const std::string key = Key();
  const KeyId key_id = transaction.InternKey(key);
  bool changed = false;
  if (Below(3) == 0) {
    changed = properties.erase(key) > 0;
    NEXUS_ASSERT(transaction.RemoveProperty(owner, key_id) == changed);
  } else {
    const Value value = AnyValue();
    changed = !properties.contains(key) || properties[key] != value;
    properties[key] = value;
    NEXUS_ASSERT(transaction.SetProperty(owner, key_id, value) == changed);
  }
  return changed;
}

void RandomChanges::NoteUpdate(Model& model, NodeId node) {
  if (versioned_.insert(node).second) ++model.nodes[node].version;
}

void RandomChanges::DeleteNode(WriteTransaction& transaction, Model& model, NodeId node) {
  std::erase_if(model.relationships, [&](const auto& entry) {
    const bool touches = entry.second.start == node || entry.second.end == node;
    if (touches) transaction.DeleteRelationship(entry.first);
    return touches;
  });
  transaction.DeleteNode(node);
  model.nodes.erase(node);
}

void RandomChanges::ChangeOnce(WriteTransaction& transaction, Model& model) {
  const uint64_t kind = Below(100);
  if (kind < 15 || model.nodes.empty()) return CreateNode(transaction, model);
  if (kind < 55 || model.relationships.empty()) return CreateRelationship(transaction, model);
  const NodeId node = Pick(model.nodes);
  const RelId relationship = Pick(model.relationships);
  if (kind < 70) {
    if (ChangeProperty(transaction, node, model.nodes[node].properties)) NoteUpdate(model, node);
  } else if (kind < 78) {
    ChangeProperty(transaction, relationship, model.relationships[relationship].properties);
  } else if (kind < 88) {
    std::set<std::string>& labels = model.nodes[node].labels;
    const bool add = labels.empty() || Below(2) == 0;
    const std::string label = add || Below(4) == 0 ? Label() : *labels.rbegin();
    const LabelId id = transaction.InternLabel(label);
    const bool changed = add ? labels.insert(label).second : labels.erase(label) > 0;
    NEXUS_ASSERT(changed ==
                 (add ? transaction.AddLabel(node, id) : transaction.RemoveLabel(node, id)));
    if (changed) NoteUpdate(model, node);
  } else if (kind < 96) {
    transaction.DeleteRelationship(relationship);
    model.relationships.erase(relationship);
  } else if (kind < 99) {
    const bool spared = node == model.nodes.begin()->first && Below(40) > 0;
    if (!spared) DeleteNode(transaction, model, node);
  } else if (const std::string name = Key(); Below(3) == 0) {
    transaction.SetDefinition(name, std::nullopt);
    model.definitions.erase(name);
  } else {
    transaction.SetDefinition(name, model.definitions[name] = Text());
  }
}

void RandomChanges::Change(WriteTransaction& transaction, Model& model, int count) {
  versioned_.clear();
  for (int i = 1; i < count; ++i) ChangeOnce(transaction, model);
  if (model.nodes.empty()) return CreateNode(transaction, model);
  CreateRelationship(transaction, model);
}

void RandomChanges::ChangeIndexes(WriteTransaction& transaction, Model& model) {
  ModelIndex index{EntityKind::kNode, Label(), {Key()}};
  if (Below(3) == 0) index = {EntityKind::kRelationship, fmt::format("T{}", Below(4)), {Key()}};
  if (const std::string key = Key(); key > index.keys[0]) index.keys.push_back(key);
  const std::string name = index.label_or_type + index.keys[0];
  if (model.indexes.size() < 8 && !model.indexes.contains(name)) {
    return CreateIndex(transaction, model, name, index);
  }
  transaction.DropIndex(model.indexes.begin()->first);
  model.indexes.erase(model.indexes.begin());
}

void RandomChanges::Load(BulkLoad& load, Model& model, int nodes, int relationships) {
  for (int i = 0; i < nodes; ++i) CreateNode(load, model);
  for (int i = 0; i < relationships; ++i) CreateRelationship(load, model);
}

}  // namespace nexus::test
