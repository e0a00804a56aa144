#include "server/service/answer_digest.h"

#include "base/checksum.h"
#include "cypher/runtime/context.h"
#include "cypher/value/stored.h"
#include "storage/store/value_codec.h"

namespace nexus::service {
namespace {

using cypher::Datum;
using cypher::Kind;

// Unlike Cypher's equality, it tells 1 from 1.0, and one time zone from another.
class Hasher {
 public:
  Hasher(AnswerDigest& digest, const GraphView& view) : digest_(digest), view_(view) {}

  void Add(const Datum& value) {
    Mix(Raw(value.kind()));
    if (value.is_null()) return;
    if (value.is(Kind::kNode)) return Add(value.node());
    if (value.is(Kind::kRelationship)) return Add(value.relationship());
    if (Datum::IsWord(value.kind())) return Mix(value.word());
    if (value.is(Kind::kString)) return Mix(Xxh3(value.string()));
    if (value.is(Kind::kList)) {
      Mix(value.list().size());
      for (const Datum& item : value.list()) Add(item);
    } else if (value.is(Kind::kMap)) {
      AddMap(value);
    } else if (value.is(Kind::kPath)) {
      for (const NodeId node : value.path().nodes) Add(node);
      for (const RelId relationship : value.path().relationships) Add(relationship);
    } else {
      Mix(HashOf(cypher::ToStored(value)));
    }
  }

 private:
  void Mix(uint64_t word) { digest_.of_values = absl::HashOf(digest_.of_values, word); }

  uint64_t HashOf(const Value& value) {
    encoded_.clear();
    Encoder out(encoded_);
    EncodeValue(out, value);
    return Xxh3(encoded_);
  }

  void AddMap(const Datum& map) {
    Mix(map.map().size());
    for (const auto& [key, value] : map.map()) {
      Mix(Xxh3(key));
      Add(value);
    }
    if (!map.is_virtual()) return;
    const cypher::VirtualEntity& entity = map.virtual_entity();
    for (const Datum* part : {&entity.names, &entity.start, &entity.end}) Add(*part);
  }

  void Add(NodeId node) {
    Mix(Raw(node));
    if (!digest_.of_entities) return;
    uint64_t sum = SumOf(view_.Properties(node));
    for (const LabelId label : view_.Labels(node)) sum += Xxh3(view_.Name(label));
    digest_.of_entities = absl::HashOf(*digest_.of_entities, sum);
  }

  void Add(RelId id) {
    Mix(Raw(id));
    if (!digest_.of_entities) return;
    uint64_t sum = SumOf(view_.Properties(id));
    if (const std::optional<Relationship> found = view_.FindRelationship(id))
      sum += absl::HashOf(Xxh3(view_.Name(found->type)), found->start, found->end);
    digest_.of_entities = absl::HashOf(*digest_.of_entities, sum);
  }

  // By name, as the ids of new names may differ in another run.
  uint64_t SumOf(const std::vector<Property>& properties) {
    uint64_t sum = 0;
    for (const auto& [key, value] : properties) sum += Xxh3(view_.Name(key), HashOf(value));
    return sum;
  }

  AnswerDigest& digest_;
  const GraphView& view_;
  std::string encoded_;
};

}  // namespace

void AnswerDigest::Add(const cypher::Query& query, size_t count) {
  Hasher hasher(*this, query.context().view());
  for (size_t row = 0; row < count; ++row) {
    for (size_t i = 0; i < query.column_names().size(); ++i) hasher.Add(query.column(i)[row]);
  }
  rows += count;
}

}  // namespace nexus::service
