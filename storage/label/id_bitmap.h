#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/cow_vector.h"
#include "base/ids.h"

namespace nexus {

// The nodes that have one label: a Roaring bitmap in chunks of 65,536 ids, which copies of the set
// share until one of them changes a chunk.
class LabelSet {
 public:
  uint64_t size() const { return size_; }

  // The node must not, or must, be in the set.
  void Add(NodeId node);
  void Remove(NodeId node);

  // Fills `out` with the members from `from` on, ascending, and returns how many.
  size_t Read(NodeId from, std::span<NodeId> out) const;

  // The members at the given positions, which ascend and are less than size().
  std::vector<NodeId> Select(std::span<const uint64_t> ranks) const;

  // In Roaring's portable format. Parse trusts its input: check a checksum first.
  std::string Serialize() const;
  static std::optional<LabelSet> Parse(std::string_view bytes);

 private:
  class Bitmap;

  CowVector<std::shared_ptr<Bitmap>> chunks_;
  uint64_t size_ = 0;
};

// By label id. A set is copied on change, so an unchanged one keeps its address.
using LabelIndex = CowVector<std::shared_ptr<LabelSet>>;

}  // namespace nexus
