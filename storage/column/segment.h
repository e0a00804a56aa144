#pragma once

#include <array>
#include "storage/access/read_set.h"
#include "storage/column/stamps.h"

namespace nexus::column {

inline constexpr uint32_t kNoName = UINT32_MAX;

// One fact about every node or relationship, which the cache may copy.
struct ColumnId {
  enum class Content : uint8_t {
    kNodeProperty,
    kRelationshipProperty,
    kLabel,
    kOutgoing,
    kIncoming,
    kBothDirections,
  };

  Stamped stamped() const {
    if (content >= Content::kOutgoing) return Stamped::kAdjacency;
    return content == Content::kRelationshipProperty ? Stamped::kRelationships : Stamped::kNodes;
  }
  auto operator<=>(const ColumnId&) const = default;

  Content content{};
  uint32_t name = 0;  // The id of a key, a label or a type; or kNoName, for any type.
  std::array<uint32_t, 3> more_types{kNoName, kNoName, kNoName};  // Ascending.
};

// Records that one id's value was read from a copy.
void NoteRead(ColumnId column, uint64_t id, ReadSet& reads);

// A column's values for kSegmentIds consecutive ids. Immutable.
class Segment {
 public:
  explicit Segment(Stamp stamp) : stamp_(stamp) {}
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;
  virtual ~Segment() = default;

  Stamp stamp() const { return stamp_; }
  // False if they could not be copied. The segment then only records that.
  bool has_values() const { return has_values_; }
  virtual uint64_t size_bytes() const = 0;

 protected:
  bool has_values_ = false;

 private:
  Stamp stamp_;
};

}  // namespace nexus::column
