#include "storage/schema/codec.h"

#include "storage/schema/index_rules.h"
#include "storage/schema/lookup.h"

namespace nexus {
namespace {

constexpr uint8_t kUniqueFlag = 1;
constexpr uint8_t kExpiresFlag = 2;

template <typename Definition>
void EncodeCommonFields(Encoder& out, const Definition& definition) {
  out.Varint(definition.id);
  out.Text(definition.name);
  out.Fixed(definition.kind);
  out.Fixed(definition.target.entity);
  out.Varint(definition.target.label_or_type);
  out.Varint(definition.target.keys.size());
  for (const KeyId key : definition.target.keys) out.Varint(Raw(key));
}

uint32_t Number(Decoder& in) { return static_cast<uint32_t>(in.Varint()); }

template <typename Definition, typename Kind>
Definition DecodeCommonFields(Decoder& in, Kind last_kind) {
  Definition definition{Number(in), std::string(in.Text()), in.Fixed<Kind>(),
                        SchemaTarget{in.Fixed<EntityKind>(), Number(in)}};
  SchemaTarget& target = definition.target;
  for (size_t left = in.Count(); left > 0; --left) target.keys.push_back(KeyId{Number(in)});
  if (definition.kind > last_kind || target.entity > EntityKind::kRelationship ||
      target.keys.empty()) {
    in.Fail("an index or constraint has an unknown kind, or no key");
  }
  return definition;
}

}  // namespace

void EncodeDefinition(Encoder& out, const IndexDefinition& index) {
  EncodeCommonFields(out, index);
  out.Fixed<uint8_t>((index.is_unique ? kUniqueFlag : 0) | (index.expires ? kExpiresFlag : 0));
  RulesOf(index.kind).EncodeOptions(index, out);
}

void EncodeDefinition(Encoder& out, const ConstraintDefinition& constraint) {
  EncodeCommonFields(out, constraint);
  out.Varint(constraint.allowed.values);
  out.Varint(constraint.allowed.list_elements);
}

IndexDefinition DecodeIndex(Decoder& in) {
  auto index = DecodeCommonFields<IndexDefinition>(in, IndexKind{kIndexKindCount - 1});
  const auto flags = in.Fixed<uint8_t>();
  index.is_unique = (flags & kUniqueFlag) != 0;
  index.expires = (flags & kExpiresFlag) != 0;
  RulesOf(index.kind).DecodeOptions(in, index);
  if (const auto fault = FindFault(index)) in.Fail(*fault);
  return index;
}

ConstraintDefinition DecodeConstraint(Decoder& in) {
  auto constraint = DecodeCommonFields<ConstraintDefinition>(in, ConstraintKind::kType);
  constraint.allowed = {Number(in), Number(in)};
  return constraint;
}

}  // namespace nexus
