#include "storage/schema/codec.h"

#include "storage/schema/lookup.h"

namespace nexus {
namespace {

// In a vector index's metric byte.
constexpr uint8_t kSkipsInvalid = 0x80;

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

void EncodeFullText(Encoder& out, const IndexDefinition& index) {
  out.Varint(index.target.others.size());
  for (const uint32_t other : index.target.others) out.Varint(other);
  out.Text(index.full_text.analyzer);
  const auto& stop_words = index.full_text.stop_words;
  out.Fixed<uint8_t>(stop_words ? 1 : 0);
  if (!stop_words) return;
  out.Varint(stop_words->size());
  for (const std::string& word : *stop_words) out.Text(word);
}

void DecodeFullText(Decoder& in, IndexDefinition& index) {
  for (size_t left = in.Count(); left > 0; --left) index.target.others.push_back(Number(in));
  index.full_text.analyzer = in.Text();
  if (in.Fixed<uint8_t>() == 0) return;
  for (std::string& word : index.full_text.stop_words.emplace(in.Count())) word = in.Text();
}

}  // namespace

void EncodeDefinition(Encoder& out, const IndexDefinition& index) {
  EncodeCommonFields(out, index);
  out.Fixed<uint8_t>(index.is_unique ? 1 : 0);
  if (index.kind == IndexKind::kFullText) EncodeFullText(out, index);
  if (index.kind != IndexKind::kVector) return;
  out.Fixed<uint8_t>(Raw(index.vector.metric) | (index.vector.skips_invalid ? kSkipsInvalid : 0));
  out.Varint(index.vector.dimensions);
  out.Varint(index.vector.m);
  out.Varint(index.vector.ef_construction);
}

void EncodeDefinition(Encoder& out, const ConstraintDefinition& constraint) {
  EncodeCommonFields(out, constraint);
  out.Varint(constraint.allowed.values);
  out.Varint(constraint.allowed.list_elements);
}

IndexDefinition DecodeIndex(Decoder& in) {
  auto index = DecodeCommonFields<IndexDefinition>(in, IndexKind::kTrigram);
  index.is_unique = in.Fixed<uint8_t>() != 0;
  if (index.kind == IndexKind::kFullText) DecodeFullText(in, index);
  if (index.kind == IndexKind::kVector) {
    const auto metric = in.Fixed<uint8_t>();
    index.vector = {static_cast<Metric>(metric & ~kSkipsInvalid), Number(in), Number(in),
                    Number(in), (metric & kSkipsInvalid) != 0};
  }
  if (const auto fault = FindFault(index)) in.Fail(*fault);
  return index;
}

ConstraintDefinition DecodeConstraint(Decoder& in) {
  auto constraint = DecodeCommonFields<ConstraintDefinition>(in, ConstraintKind::kType);
  constraint.allowed = {Number(in), Number(in)};
  return constraint;
}

}  // namespace nexus
