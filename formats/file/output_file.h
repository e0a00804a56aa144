#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "base/descriptor.h"
#include "formats/compression/compression.h"

namespace nexus::formats {

// Buffered output on which every failed write is an Error. A regular file is written under a
// temporary name, and takes its own only in Commit: until then an older file stays as it was.
class OutputFile {
 public:
  enum class Readers : uint8_t { kAnyone, kOwner };  // Of a file that is new, within the umask.

  // "-" is standard output.
  explicit OutputFile(const std::filesystem::path& path,
                      Compression compression = Compression::kNone,
                      Readers readers = Readers::kAnyone);
  OutputFile(const OutputFile&) = delete;
  ~OutputFile();

  void Write(std::string_view bytes);

  // Passes on what is buffered, for a reader who is waiting.
  void Flush() { Drain(/*is_last=*/false); }

  // Writes what is buffered, and makes a regular file durable and visible. Call it once, last.
  void Commit();

  bool is_terminal() const;
  // What to remove if the process is killed. Empty if the output is written in place.
  const std::filesystem::path& temporary_path() const { return temporary_path_; }

 private:
  void OpenTemporary(const std::filesystem::path& path, Readers readers);
  void Drain(bool is_last);

  std::string name_;
  std::filesystem::path final_path_;
  std::filesystem::path temporary_path_;
  Descriptor file_;
  std::unique_ptr<Compressor> compressor_;
  std::string buffer_;
};

}  // namespace nexus::formats
