#include "formats/vectors/binary_input.h"

#include <algorithm>

namespace nexus::formats {

std::string_view BinaryInput::TakeAtMost(size_t count) {
  const std::string_view bytes = buffer_.Peek(count).substr(0, count);
  buffer_.Consume(bytes.size());
  offset_ += bytes.size();
  return bytes;
}

std::string_view BinaryInput::Take(size_t count, std::string_view part) {
  const std::string_view bytes = TakeAtMost(count);
  if (bytes.size() < count) throw CutShort(part);
  return bytes;
}

void BinaryInput::TakeFloats(size_t count, std::string_view part, std::vector<float>& floats) {
  const std::string_view bytes = Take(count * sizeof(float), part);
  floats.resize(count);
  bytes.copy(reinterpret_cast<char*>(floats.data()), bytes.size());
}

void BinaryInput::Skip(uint64_t count, std::string_view part) {
  while (count > 0) {
    if (AtEnd()) throw CutShort(part);
    count -= TakeAtMost(std::min<uint64_t>(count, buffer_.size())).size();
  }
}

Error BinaryInput::CutShort(std::string_view part) const {
  return BadData("the file is cut short: it ends at byte {}, within {}.", offset_, part);
}

}  // namespace nexus::formats
