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

// A set of ids below 2^32: a Roaring bitmap in chunks of 65,536 ids, which copies of the set share
// until one of them changes a chunk. It is defined for NodeId and RelId.
template <typename Id>
class IdBitmap {
 public:
  uint64_t size() const { return size_; }

  bool operator==(const IdBitmap& other) const;

  // The id must not, or must, be in the set.
  void Add(Id id);
  void Remove(Id id);
  // Adds the ids from `first` up to, but not including, `end`. None may be in the set.
  void AddRange(Id first, Id end);

  // Fills `out` with the members from `from` on, ascending, and returns how many.
  size_t Read(Id from, std::span<Id> out) const;

  // The members at the given positions, which ascend and are less than size().
  std::vector<Id> Select(std::span<const uint64_t> ranks) const;

  // In Roaring's portable format. Parse trusts its input: check a checksum first.
  std::string Serialize() const;
  static std::optional<IdBitmap> Parse(std::string_view bytes);

 private:
  class Bitmap;

  CowVector<std::shared_ptr<Bitmap>> chunks_;
  uint64_t size_ = 0;
};

// The nodes that have one label.
using LabelSet = IdBitmap<NodeId>;

// By label id. A set is copied on change, so an unchanged one keeps its address.
using LabelIndex = CowVector<std::shared_ptr<LabelSet>>;

}  // namespace nexus
