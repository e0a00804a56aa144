// What a client of Bolt sends: one message, and chunks however they are cut up.
#include "formats/packstream/chunks.h"
#include "server/bolt/message.h"

namespace nexus::bolt {
namespace {

void TryMessage(std::string_view bytes) {
  try {
    DecodeMessage(bytes, {}, uint64_t{1} << 20);
  } catch (const Violation&) {
    return;
  } catch (const Error&) {
    return;
  }
  Reader in(bytes);
  in.Skip();
  NEXUS_ASSERT(in.at_end());
}

std::vector<std::string> MessagesIn(std::string_view bytes, size_t piece_bytes) {
  std::vector<std::string> messages;
  for (Dechunker dechunker; !bytes.empty();) {
    std::string_view piece = bytes.substr(0, piece_bytes);
    bytes.remove_prefix(piece.size());
    while (auto message = dechunker.Take(piece)) messages.push_back(*std::move(message));
  }
  return messages;
}

}  // namespace
}  // namespace nexus::bolt

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace nexus::bolt;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  TryMessage(bytes);
  NEXUS_ASSERT(MessagesIn(bytes, size) == MessagesIn(bytes, 1 + size % 3));
  return 0;
}
