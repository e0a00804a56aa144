#pragma once

#include <google/protobuf/arena.h>

#include <cstddef>

namespace nexus::rpc {

// A message whose parts are freed all at once. A small one never touches the heap.
template <typename Message>
class ArenaMessage {
 public:
  ArenaMessage() : arena_(Options(first_block_)), message_(Create()) {}

  Message& operator*() const { return *message_; }
  Message* operator->() const { return message_; }

  // Gives the memory back, and starts a new, empty message.
  void Reset() {
    arena_.Reset();
    message_ = Create();
  }

 private:
  static constexpr size_t kFirstBlockBytes = 2048;

  static google::protobuf::ArenaOptions Options(char* first_block) {
    google::protobuf::ArenaOptions options;
    options.initial_block = first_block;
    options.initial_block_size = kFirstBlockBytes;
    options.max_block_size = size_t{64} << 10;
    return options;
  }

  Message* Create() { return google::protobuf::Arena::CreateMessage<Message>(&arena_); }

  alignas(std::max_align_t) char first_block_[kFirstBlockBytes];
  google::protobuf::Arena arena_;
  Message* message_;
};

}  // namespace nexus::rpc
