#include "storage/adjacency/builder.h"

#include <algorithm>
#include <future>
#include <numeric>

#include "base/checksum.h"

namespace nexus::adjacency {
namespace {

// A bucket with more ends than this, for its nodes of huge degree, is inserted in several rounds.
constexpr size_t kMaxEndsAtOnce = size_t{1} << 20;

constexpr std::string_view kScratchContext = "scratch";
const Path kScratchName = Path(kIndexesFolder) / "adjacency.tmp";

}  // namespace

void Builder::Finish(const std::function<void()>& check) {
  // Another thread sorts each lot while this one inserts the lot before.
  std::future<Sorted> sorting;
  for (size_t number = 0; number < buckets_.size(); ++number) {
    const Bucket bucket = std::move(buckets_[number]);
    std::vector<End> ends;
    ends.reserve(std::min(bucket.chunks.size() * kChunkEnds, kMaxEndsAtOnce) + bucket.ends.size());
    const auto insert = [&] {
      check();
      std::future<Sorted> earlier =
          std::exchange(sorting, std::async(std::launch::async | std::launch::deferred, Sort,
                                            number * kNodesPerBucket, std::exchange(ends, {})));
      if (earlier.valid()) Insert(earlier.get());
    };
    for (const Chunk& chunk : bucket.chunks) {
      if (ends.size() >= kMaxEndsAtOnce) insert();
      ReadChunk(chunk, ends);
    }
    ends.insert(ends.end(), bucket.ends.begin(), bucket.ends.end());
    if (!ends.empty()) insert();
  }
  if (sorting.valid()) Insert(sorting.get());
  scratch_.reset();
}

void Builder::WriteChunk(Bucket& bucket) {
  if (!scratch_) {
    // Removed at once, so that its room comes back however the work ends.
    scratch_ = directory_.Open(kScratchName, OpenMode::kCreate);
    directory_.Remove(kScratchName);
  }
  std::string_view bytes(reinterpret_cast<const char*>(bucket.ends.data()),
                         kChunkEnds * sizeof(End));
  if (cipher().enabled()) bytes = sealed_ = Seal(cipher().key(), bytes, kScratchContext);
  scratch_->Write(scratch_size_, bytes);
  bucket.chunks.push_back({scratch_size_, Xxh3(bytes)});
  scratch_size_ += bytes.size();
  bucket.ends.clear();
}

void Builder::ReadChunk(const Chunk& chunk, std::vector<End>& ends) {
  ends.resize(ends.size() + kChunkEnds);
  const std::span bytes(reinterpret_cast<char*>(&ends[ends.size() - kChunkEnds]),
                        kChunkEnds * sizeof(End));
  const std::span<char> stored = cipher().enabled() ? std::span<char>(sealed_) : bytes;
  if (Xxh3({stored.data(), scratch_->Read(chunk.offset, stored)}) != chunk.checksum ||
      (cipher().enabled() && !UnsealInto(cipher().key(), sealed_, kScratchContext, bytes.data()))) {
    throw Error(ErrorCode::kIoError, "The disk did not return what was written to {}.",
                directory_.PathOf(kScratchName).string());
  }
}

Builder::Sorted Builder::Sort(uint64_t first_node, const std::vector<End>& ends) {
  const auto node_of = [](const End& end) {
    return end.node_and_relationship >> kRelationshipBits;
  };
  // A counting sort. Afterwards a node's cursor is where its entries stop.
  std::vector<uint32_t> cursors(kNodesPerBucket);
  for (const End& end : ends) ++cursors[node_of(end)];
  std::exclusive_scan(cursors.begin(), cursors.end(), cursors.begin(), 0U);
  std::vector<Entry> entries(ends.size());
  for (const End& end : ends) {
    const uint64_t relationship = end.node_and_relationship % (uint64_t{1} << kRelationshipBits);
    entries[cursors[node_of(end)]++] = {end.group, end.neighbor, relationship};
  }
  uint32_t begin = 0;
  for (const uint32_t stop : cursors) {
    std::sort(entries.begin() + std::exchange(begin, stop), entries.begin() + stop);
  }
  return {first_node, std::move(cursors), std::move(entries)};
}

void Builder::Insert(const Sorted& lists) {
  uint32_t begin = 0;
  for (uint64_t node = 0; node < kNodesPerBucket; begin = lists.stops[node++]) {
    if (begin == lists.stops[node]) continue;
    writer_.Insert(NodeId{lists.first_node + node},
                   std::span(lists.entries).subspan(begin, lists.stops[node] - begin));
    pages_.Spill();
  }
}

}  // namespace nexus::adjacency
