#pragma once

#include <cstdint>
#include <functional>
#include <iterator>
#include <utility>

#include "nexus/v1/graph_service.pb.h"

namespace nexus::client {

// Fills its argument with the next response, or returns false after the last.
using ResponseReader = std::function<bool(google::protobuf::Message&)>;

// The results of a streamed read, as a range to go through once. It holds one response at a time,
// and stepping may throw Error. Destroying it abandons the rest.
template <typename Response, typename Item, const Item& (Response::*kItem)(int) const,
          int (Response::*kCount)() const>
class Stream {
 public:
  class Iterator {
   public:
    using value_type = Item;
    using difference_type = std::ptrdiff_t;

    explicit Iterator(Stream& stream) : stream_(&stream) {}

    // Valid until the next step.
    const Item& operator*() const { return (stream_->response_.*kItem)(stream_->index_); }
    const Item* operator->() const { return &**this; }
    Iterator& operator++() {
      ++stream_->index_;
      stream_->ReadUntilItem();
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t) const { return !stream_->read_; }

   private:
    Stream* stream_;
  };

  // Waits for the first response, so a refused request throws here.
  explicit Stream(ResponseReader read) : read_(std::move(read)) { ReadUntilItem(); }
  Stream(Stream&&) = default;
  Stream& operator=(Stream&&) = default;

  Iterator begin() { return Iterator(*this); }
  std::default_sentinel_t end() const { return {}; }

  // The last commit in the snapshot that is being read.
  uint64_t epoch() const { return epoch_; }

 private:
  void ReadUntilItem() {
    while (read_ && index_ >= (response_.*kCount)()) {
      index_ = 0;
      if (read_(response_)) {
        if constexpr (requires { response_.epoch(); }) epoch_ = response_.epoch();
      } else {
        read_ = nullptr;
      }
    }
  }

  ResponseReader read_;
  Response response_;
  int index_ = 0;
  uint64_t epoch_ = 0;
};

using NodeStream = Stream<v1::ScanNodesResponse, v1::Node, &v1::ScanNodesResponse::nodes,
                          &v1::ScanNodesResponse::nodes_size>;
using RelationshipStream = Stream<v1::ScanRelationshipsResponse, v1::Relationship,
                                  &v1::ScanRelationshipsResponse::relationships,
                                  &v1::ScanRelationshipsResponse::relationships_size>;
using NeighborStream =
    Stream<v1::ListNeighborsResponse, v1::Neighbor, &v1::ListNeighborsResponse::neighbors,
           &v1::ListNeighborsResponse::neighbors_size>;
using TraversalStream = Stream<v1::TraverseResponse, v1::ReachedNode, &v1::TraverseResponse::nodes,
                               &v1::TraverseResponse::nodes_size>;

}  // namespace nexus::client
