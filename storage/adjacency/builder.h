#pragma once

#include "storage/adjacency/writer.h"

namespace nexus::adjacency {

// Adds any number of relationships to the index, in linear time and little memory: it sorts their
// ends into ranges of nodes in a scratch file, then writes each node's list once.
class Builder {
 public:
  Builder(const DataDirectory& directory, PageWriter& pages, Writer& writer)
      : directory_(directory), pages_(pages), writer_(writer) {}

  uint64_t memory_bytes() const { return buckets_.size() * kChunkEnds * sizeof(End); }

  void Add(const Relationship& relationship) {
    ForEachEnd(relationship, [&](NodeId node, const Entry& entry) {
      const size_t number = Raw(node) / kNodesPerBucket;
      if (number >= buckets_.size()) buckets_.resize(number + 1);
      Bucket& bucket = buckets_[number];
      bucket.ends.push_back(
          {(Raw(node) % kNodesPerBucket) << kRelationshipBits | entry.relationship, entry.group,
           entry.neighbor});
      if (bucket.ends.size() == kChunkEnds) WriteChunk(bucket);
    });
  }

  // Spills pages as it goes, and calls `check` now and then, which may throw to stop it.
  void Finish(const std::function<void()>& check);

 private:
  static constexpr uint64_t kNodesPerBucket = 8192;
  static constexpr size_t kChunkEnds = 2048;
  static constexpr int kRelationshipBits = 40;

  struct End {
    uint64_t node_and_relationship;  // The node counts from its bucket's first.
    Group group;
    uint32_t neighbor;
  };

  struct Chunk {
    uint64_t offset;
    uint64_t checksum;
  };

  struct Bucket {
    std::vector<End> ends;
    std::vector<Chunk> chunks;
  };

  // Those of one bucket's nodes.
  struct Sorted {
    uint64_t first_node;
    std::vector<uint32_t> stops;  // For each node, where its entries stop.
    std::vector<Entry> entries;
  };

  const Cipher& cipher() const { return directory_.cipher(); }
  void WriteChunk(Bucket& bucket);
  void ReadChunk(const Chunk& chunk, std::vector<End>& ends);
  static Sorted Sort(uint64_t first_node, const std::vector<End>& ends);
  void Insert(const Sorted& lists);

  const DataDirectory& directory_;
  PageWriter& pages_;
  Writer& writer_;
  std::vector<Bucket> buckets_;
  std::unique_ptr<File> scratch_;
  uint64_t scratch_size_ = 0;
  std::string sealed_;  // Room for a chunk, if the database is encrypted.
};

}  // namespace nexus::adjacency
