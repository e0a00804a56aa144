#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "base/descriptor.h"
#include "formats/stream/byte_source.h"

namespace nexus::formats {

// A file that can be read any number of times. A pipe is first copied to a nameless temporary file.
class InputFile {
 public:
  // "-" is standard input. Throws if the file cannot be read.
  explicit InputFile(std::filesystem::path path);

  // Printable, for messages.
  const std::string& name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }
  uint64_t size_bytes() const { return size_bytes_; }

  // The bytes as stored, from the start. `on_read` is told the size of each piece.
  std::unique_ptr<ByteSource> Open(std::function<void(size_t)> on_read = {}) const;

 private:
  void CopyFrom(const Descriptor& pipe);

  std::filesystem::path path_;
  std::string name_;
  uint64_t size_bytes_ = 0;
  Descriptor copy_;  // Regular files stay closed between reads, as there may be thousands.
};

}  // namespace nexus::formats
