#include "cypher/procedures/apoc/meta.h"

#include <algorithm>

#include "cypher/procedures/node_scans.h"

namespace nexus::cypher::apoc {

std::string_view ApocTypeName(Kind kind) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"MAP", "NODE", "RELATIONSHIP", "LIST", "LIST", "PATH", "POINT", "DATE_TIME",
       "LOCAL_DATE_TIME", "DATE", "TIME", "LOCAL_TIME", "DURATION", "STRING", "BOOLEAN", "INTEGER",
       "FLOAT", "NULL"});
  static_assert(kNames.size() == Raw(Kind::kNull) + 1);
  return kNames[Raw(kind)];
}

MetaScope::MetaScope(const Datum& options, Context& context) : context_(context) {
  const Config config(options);
  // Each has an older name too.
  const auto names = [&](const char* key, const char* older) {
    return config.Names(config[key].is_null() ? older : key);
  };
  labels_ = {names("includeLabels", "labels"), names("excludeLabels", "excludes")};
  types_ = {names("includeRels", "rels"), names("excludeRels", "excludes")};
  const auto limit = [&](const char* key, int64_t otherwise) {
    const int64_t given = config.Integer(key, otherwise);
    return given < 1 ? UINT64_MAX : static_cast<uint64_t>(given);
  };
  sample_ = limit("sample", 1000);
  max_relationships_ = limit("maxRels", 100);
}

bool MetaScope::Covers(LabelId label) const { return labels_.Covers(context_.view().Name(label)); }
bool MetaScope::Covers(TypeId type) const { return types_.Covers(context_.view().Name(type)); }

void MetaScope::ForEachSampled(LabelId label, absl::FunctionRef<void(NodeId)> visit) const {
  const uint64_t stride = std::max<uint64_t>(1, context_.view().CountNodes(label) / sample_);
  uint64_t seen = 0;
  ForEachNode(context_, label, [&](NodeId node) {
    if (seen++ % stride == 0 && !context_.IsDeleted(Datum::Of(node))) visit(node);
  });
}

void MetaScope::ForEachSampled(NodeId node, absl::FunctionRef<void(const Neighbor&)> visit) const {
  ChargedMap<TypeId, uint64_t> seen;
  context_.view().ForEachNeighbor(node, Direction::kOutgoing, TypeFilter::Any(),
                                  [&](const Neighbor& next) {
                                    context_.Tick();
                                    if (seen[next.type]++ < max_relationships_) visit(next);
                                  });
}

}  // namespace nexus::cypher::apoc
