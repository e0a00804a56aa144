// On the wire a message is chunks, each a big-endian u16 size and that many bytes, and then an
// empty chunk. One of those between messages means nothing.
#pragma once

#include <optional>
#include <string>

#include "formats/packstream/packstream.h"

namespace nexus::bolt {

// Makes chunks of what follows `start`, of which the first two bytes are room for a size.
void CutIntoChunks(std::string& out, size_t start);

// Appends a whole message, whose fields `write(Writer&)` adds; or, if that throws, nothing.
void AppendMessage(std::string& out, Verb verb, size_t field_count, const auto& write) {
  const size_t start = out.size();
  try {
    out.append(2, '\0');
    Writer writer(out);
    write(writer.Message(verb, field_count));
    CutIntoChunks(out, start);
  } catch (...) {
    out.resize(start);
    throw;
  }
}

// Joins chunks as they arrive, however they are cut up.
class Dechunker {
 public:
  // Takes from `bytes` up to the end of a message, and returns that; or takes all, and keeps it.
  std::optional<std::string> Take(std::string_view& bytes);
  size_t kept_bytes() const { return message_.size(); }
  // Frees the message that is arriving. Take then gives one with the same verb, and a mark.
  void DropMessage();
  static bool IsDropped(std::string_view message);

 private:
  std::string message_;
  size_t chunk_left_ = 0;
  bool is_dropping_ = false;
  std::optional<uint8_t> high_byte_;  // Of a size that has half arrived.
};

}  // namespace nexus::bolt
