#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string_view>

#include "formats/stream/byte_source.h"

namespace nexus::formats {

// A window on a ByteSource, which grows until its reader consumes what is in it.
class ReadBuffer {
 public:
  // So many bytes from end() on may be written, as sentinels.
  static constexpr size_t kPaddingBytes = 8;

  explicit ReadBuffer(std::unique_ptr<ByteSource> source);

  char* begin() { return storage_.get() + begin_; }
  char* end() { return storage_.get() + end_; }
  size_t size() const { return end_ - begin_; }
  std::string_view view() const { return {storage_.get() + begin_, size()}; }

  void Consume(size_t count) { begin_ += count; }

  // Adds bytes, or returns false at the end of the source. It doubles the window where it can, so
  // parsing a long record anew after each call takes linear time. Invalidates pointers.
  bool Fill();

  // Fills until the window has `count` bytes or the source ends, and returns the window.
  std::string_view Peek(size_t count);

  // Fill, for a reader of text whose window starts on `line`: an Error gets its line.
  bool FillText(uint64_t line);

 private:
  std::unique_ptr<ByteSource> source_;
  size_t capacity_;
  std::unique_ptr<char[]> storage_;
  size_t begin_ = 0;
  size_t end_ = 0;
  std::exception_ptr fault_;  // Held back until the bytes before it have been seen.
};

// Counts LF, CRLF and lone CR.
uint64_t CountLineBreaks(std::string_view text);

}  // namespace nexus::formats
