#pragma once

#include <deque>
#include <string>

#include "storage/file/compression.h"

namespace nexus::http {

// A body that waits to be sent, in pieces. All but the first few are kept compressed, as JSON may
// take six times the memory of the values in it.
class HeldBody {
 public:
  static constexpr size_t kPieceBytes = size_t{4} << 20;

  bool empty() const { return pieces_.empty(); }
  // Of all that has been added.
  uint64_t size() const { return size_; }

  void Add(std::string piece) {
    const bool is_compressed = size_ >= kPlainBytes;
    size_ += piece.size();
    if (is_compressed) {
      piece = Compress(piece);
      piece.shrink_to_fit();
    }
    pieces_.push_back({std::move(piece), is_compressed});
  }

  std::string TakeFirst() {
    Piece piece = std::move(pieces_.front());
    pieces_.pop_front();
    return piece.is_compressed ? Decompress(piece.bytes, "An answer") : std::move(piece.bytes);
  }

 private:
  static constexpr size_t kPlainBytes = 2 * kPieceBytes;

  struct Piece {
    std::string bytes;
    bool is_compressed = false;
  };

  std::deque<Piece> pieces_;
  uint64_t size_ = 0;
};

}  // namespace nexus::http
