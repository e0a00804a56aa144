#include "formats/stream/read_buffer.h"

#include <cstring>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

constexpr size_t kInitialCapacityBytes = size_t{128} << 10;

}  // namespace

ReadBuffer::ReadBuffer(std::unique_ptr<ByteSource> source)
    : source_(std::move(source)),
      capacity_(kInitialCapacityBytes),
      storage_(std::make_unique_for_overwrite<char[]>(capacity_ + kPaddingBytes)) {}

bool ReadBuffer::Fill() {
  if (fault_) std::rethrow_exception(fault_);
  const size_t kept = size();
  if (const size_t needed = 2 * kept + ByteSource::kMinReadBytes; needed > capacity_) {
    capacity_ = needed;
    auto larger = std::make_unique_for_overwrite<char[]>(capacity_ + kPaddingBytes);
    std::memcpy(larger.get(), begin(), kept);
    storage_ = std::move(larger);
  } else {
    std::memmove(storage_.get(), begin(), kept);
  }
  begin_ = 0;
  end_ = kept;
  try {
    while (end_ <= 2 * kept) {
      const size_t count = source_->Read({end(), capacity_ - end_});
      if (count == 0) break;
      end_ += count;
    }
  } catch (const Error& error) {
    if (!IsFileFault(error)) throw;
    fault_ = std::current_exception();
    if (end_ == kept) throw;
  }
  return end_ > kept;
}

std::string_view ReadBuffer::Peek(size_t count) {
  while (size() < count && Fill()) {
  }
  return view();
}

bool ReadBuffer::FillText(uint64_t line) {
  try {
    return Fill();
  } catch (const Error& error) {
    if (!IsFileFault(error)) throw;
    throw Error(error).At({.line = line + CountLineBreaks(view())});
  }
}

uint64_t CountLineBreaks(std::string_view text) {
  uint64_t count = 0;
  char previous = 0;
  for (const char c : text) {
    count += c == '\r' || (c == '\n' && previous != '\r');
    previous = c;
  }
  return count;
}

}  // namespace nexus::formats
