#include "storage/schema/codec.h"
#include "storage/store/value_codec.h"
#include "storage/wal/change.h"
#include "storage/wal/varint_buffer.h"

namespace nexus {
namespace {

enum class Tag : uint8_t {
  kNameAdded = 1,
  kDefinitionSet = 2,
  kNodeCreated = 3,
  kNodeDeleted = 4,
  kRelationshipCreated = 5,
  kRelationshipDeleted = 6,
  kLabelAdded = 7,
  kLabelRemoved = 8,
  kNodePropertySet = 9,
  kRelationshipPropertySet = 10,
  kIndexCreated = 11,
  kIndexDropped = 12,
  kConstraintCreated = 13,
  kConstraintDropped = 14,
  kUpkeepDone = 15,
};

class FieldWriter {
 public:
  explicit FieldWriter(VarintBuffer& out) : out_(out) {}

  template <typename... Fields>
  void operator()(Tag tag, const Fields&... fields) {
    Put(tag);
    (Put(fields), ...);
  }

 private:
  template <typename Id>
    requires std::is_enum_v<Id>
  void Put(Id id) {
    out_.Add(Raw(id));
  }

  void Put(uint32_t number) { out_.Add(number); }
  void Put(std::string_view text) { out_.Flush().Text(text); }
  void Put(const IndexDefinition& index) { EncodeDefinition(out_.Flush(), index); }
  void Put(const ConstraintDefinition& constraint) { EncodeDefinition(out_.Flush(), constraint); }

  void Put(const Value& value) {
    const int64_t* integer = value.If<int64_t>();
    if (integer == nullptr) return EncodeValue(out_.Flush(), value);
    Put(value.type());
    out_.Add((static_cast<uint64_t>(*integer) << 1) ^ static_cast<uint64_t>(*integer >> 63));
  }

  template <typename Optional>
    requires requires(Optional optional) { *optional; }
  void Put(const Optional& optional) {
    out_.Add(optional ? 1 : 0);
    if (optional) Put(*optional);
  }

  template <typename Item>
  void Put(std::span<const Item> items) {
    out_.Add(items.size());
    for (const Item& item : items) Put(item);
  }

  void Put(const Property& property) {
    Put(property.key);
    Put(property.value);
  }

  void Put(const Relationship& relationship) {
    Put(relationship.id);
    Put(relationship.type);
    Put(relationship.start);
    Put(relationship.end);
  }

  void Put(const PropertyChange& change) {
    Put(change.key);
    Put(change.before);
    Put(change.after);
  }

  VarintBuffer& out_;
};

// Owns what the last change points to. Braced initializers run from left to right.
class ChangeReader {
 public:
  explicit ChangeReader(Decoder& in) : in_(in) {}

  Change Next() {
    const auto tag = in_.Fixed<Tag>();
    switch (tag) {
      case Tag::kNameAdded:
        return NameAdded{Kind(), static_cast<uint32_t>(in_.Varint()), in_.Text()};
      case Tag::kDefinitionSet:
        return DefinitionSet{in_.Text(), Present() ? std::optional(in_.Text()) : std::nullopt};
      case Tag::kNodeCreated:
      case Tag::kNodeDeleted:
        return NodeChange{tag == Tag::kNodeCreated, Get<NodeId>(), Labels(), Properties()};
      case Tag::kRelationshipCreated:
      case Tag::kRelationshipDeleted:
        return RelationshipChange{tag == Tag::kRelationshipCreated, Link(), Properties()};
      case Tag::kLabelAdded:
      case Tag::kLabelRemoved:
        return LabelChange{tag == Tag::kLabelAdded, Get<NodeId>(), Labels(), Get<LabelId>()};
      case Tag::kNodePropertySet:
        return NodePropertyChange{Get<NodeId>(), Labels(), BeforeAndAfter()};
      case Tag::kRelationshipPropertySet:
        return RelationshipPropertyChange{Link(), BeforeAndAfter()};
      case Tag::kIndexCreated:
      case Tag::kIndexDropped:
        return IndexChange{tag == Tag::kIndexCreated, index_ = DecodeIndex(in_)};
      case Tag::kConstraintCreated:
      case Tag::kConstraintDropped:
        return ConstraintChange{tag == Tag::kConstraintCreated,
                                constraint_ = DecodeConstraint(in_)};
      case Tag::kUpkeepDone:
        return UpkeepDone{UpkeepKind()};
    }
    in_.Fail("a change has an unknown kind");
  }

 private:
  template <typename Id>
  Id Get() {
    return static_cast<Id>(in_.Varint());
  }

  bool Present() { return in_.Fixed<uint8_t>() != 0; }

  NameKind Kind() {
    const auto kind = in_.Fixed<NameKind>();
    if (Raw(kind) >= kNameKinds.size()) in_.Fail("a name has an unknown kind");
    return kind;
  }

  UpkeepDone::Kind UpkeepKind() {
    const auto kind = in_.Fixed<UpkeepDone::Kind>();
    if (kind > UpkeepDone::Kind::kReindexing) in_.Fail("upkeep has an unknown kind");
    return kind;
  }

  Relationship Link() { return {Get<RelId>(), Get<TypeId>(), Get<NodeId>(), Get<NodeId>()}; }

  std::span<const LabelId> Labels() {
    labels_.resize(in_.Count());
    for (LabelId& label : labels_) label = Get<LabelId>();
    return labels_;
  }

  std::span<const Property> Properties() {
    properties_.clear();
    for (size_t left = in_.Count(); left > 0; --left) {
      properties_.push_back({Get<KeyId>(), DecodeValue(in_)});
    }
    return properties_;
  }

  PropertyChange BeforeAndAfter() { return {Get<KeyId>(), Optional(before_), Optional(after_)}; }

  const Value* Optional(Value& place) { return Present() ? &(place = DecodeValue(in_)) : nullptr; }

  Decoder& in_;
  std::vector<LabelId> labels_;
  std::vector<Property> properties_;
  Value before_;
  Value after_;
  IndexDefinition index_;
  ConstraintDefinition constraint_;
};

}  // namespace

void EncodeChange(Encoder& out, const Change& change) {
  VarintBuffer buffer(out);
  EncodeChange(buffer, change);
  buffer.Flush();
}

void EncodeChange(VarintBuffer& out, const Change& change) {
  FieldWriter put(out);
  std::visit(Overloaded{
                 [&](const NameAdded& c) { put(Tag::kNameAdded, c.kind, c.id, c.name); },
                 [&](const DefinitionSet& c) { put(Tag::kDefinitionSet, c.name, c.text); },
                 [&](const NodeChange& c) {
                   put(c.created ? Tag::kNodeCreated : Tag::kNodeDeleted, c.node, c.labels,
                       c.properties);
                 },
                 [&](const RelationshipChange& c) {
                   put(c.created ? Tag::kRelationshipCreated : Tag::kRelationshipDeleted,
                       c.relationship, c.properties);
                 },
                 [&](const LabelChange& c) {
                   put(c.added ? Tag::kLabelAdded : Tag::kLabelRemoved, c.node, c.labels, c.label);
                 },
                 [&](const NodePropertyChange& c) {
                   put(Tag::kNodePropertySet, c.node, c.labels, c.property);
                 },
                 [&](const RelationshipPropertyChange& c) {
                   put(Tag::kRelationshipPropertySet, c.relationship, c.property);
                 },
                 [&](const IndexChange& c) {
                   put(c.created ? Tag::kIndexCreated : Tag::kIndexDropped, c.index);
                 },
                 [&](const ConstraintChange& c) {
                   put(c.created ? Tag::kConstraintCreated : Tag::kConstraintDropped, c.constraint);
                 },
                 [&](const UpkeepDone& c) { put(Tag::kUpkeepDone, c.kind); },
             },
             change);
}

void DecodeOneChange(Decoder& in, absl::FunctionRef<void(const Change&)> visit) {
  visit(ChangeReader(in).Next());
}

void DecodeChanges(Decoder& in, absl::FunctionRef<void(const Change&)> visit) {
  ChangeReader reader(in);
  while (!in.at_end()) visit(reader.Next());
}

}  // namespace nexus
