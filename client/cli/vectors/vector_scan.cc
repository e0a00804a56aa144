#include "client/cli/vectors/vector_scan.h"

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/output/progress.h"
#include "client/cli/vectors/vector_values.h"

namespace nexus::cli {

VectorScan::VectorScan(client::Transaction& snapshot, VectorProperty property,
                       std::optional<uint64_t> dimensions)
    : snapshot_(snapshot), property_(std::move(property)), dimensions_(dimensions.value_or(0)) {
  const uint64_t others = ForEach(Detail::kVectorOnly, [this](const Row& row) {
    if (dimensions_ == 0) dimensions_ = row.vector.size();
    if (row.vector.size() != dimensions_) {
      throw BadInput("The vector of {} {} has {}, and those before it have {}.", property_.noun(),
                     row.owner_id, FormatCount(row.vector.size(), "dimension"), dimensions_);
    }
    ++count_;
  });
  if (dimensions_ == 0) {
    throw BadInput("No {} with the {} {} has a vector as its property {}.", property_.noun(),
                   property_.of_relationships ? "type" : "label",
                   QuotedExcerpt(property_.label_or_type), QuotedExcerpt(property_.key));
  }
  if (others > 0) {
    Note(fmt::format("Warning: left out {} whose {} is not a vector or a list of numbers.",
                     FormatCount(others, property_.noun()), QuotedExcerpt(property_.key)));
  }
}

uint64_t VectorScan::ForEach(Detail detail, const std::function<void(const Row&)>& visit) {
  uint64_t others = 0;
  const auto visit_all = [&](auto owners) {
    for (const auto& owner : owners) {
      if (const auto vector = VectorOf(owner.properties(), property_.key)) {
        visit({owner.id(), *vector, owner.properties()});
      } else {
        others += owner.properties().count(property_.key);
      }
    }
  };
  const auto projected = [&](auto request) {
    if (detail == Detail::kVectorOnly) request.mutable_projection()->add_keys(property_.key);
    return request;
  };
  if (property_.of_relationships) {
    auto request = projected(v1::ScanRelationshipsRequest());
    request.add_types(property_.label_or_type);
    visit_all(snapshot_.ScanRelationships(request));
  } else {
    auto request = projected(v1::ScanNodesRequest());
    request.add_labels(property_.label_or_type);
    visit_all(snapshot_.ScanNodes(request));
  }
  return others;
}

}  // namespace nexus::cli
