#include "formats/packstream/chunks.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace nexus::bolt {
namespace {

constexpr size_t kMessageHeaderBytes = 2;
constexpr char kDropMark = '\xC4';  // No value begins with it.

}  // namespace

void CutIntoChunks(std::string& out, size_t start) {
  constexpr size_t kMaxChunk = UINT16_MAX;
  const size_t size = out.size() - start - 2;
  const size_t chunks = (size + kMaxChunk - 1) / kMaxChunk;
  out.append(2 * chunks, '\0');
  for (size_t chunk = chunks; chunk-- > 0;) {
    const size_t length = std::min(kMaxChunk, size - chunk * kMaxChunk);
    char* header = out.data() + start + chunk * (kMaxChunk + 2);
    if (chunk > 0) std::memmove(header + 2, header + 2 - 2 * chunk, length);
    header[0] = static_cast<char>(length >> 8);
    header[1] = static_cast<char>(length);
  }
}

std::optional<std::string> Dechunker::Take(std::string_view& bytes) {
  while (!bytes.empty()) {
    if (chunk_left_ > 0) {
      const std::string_view part = bytes.substr(0, chunk_left_);
      if (!is_dropping_) message_ += part;
      chunk_left_ -= part.size();
      bytes.remove_prefix(part.size());
      continue;
    }
    const auto byte = static_cast<uint8_t>(bytes.front());
    bytes.remove_prefix(1);
    if (!high_byte_) {
      high_byte_ = byte;
      continue;
    }
    chunk_left_ = size_t{*high_byte_} << 8 | byte;
    high_byte_.reset();
    if (chunk_left_ == 0 && !message_.empty()) {
      is_dropping_ = false;
      return std::exchange(message_, {});
    }
  }
  return std::nullopt;
}

void Dechunker::DropMessage() {
  constexpr char kStructureOfOneField = '\xB1';
  std::string{kStructureOfOneField, message_[1], kDropMark}.swap(message_);
  is_dropping_ = true;
}

bool Dechunker::IsDropped(std::string_view message) {
  return message.size() == kMessageHeaderBytes + 1 && message.back() == kDropMark;
}

}  // namespace nexus::bolt
