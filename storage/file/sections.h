// The body of an index file: sections, one after another, each with a CRC-32C. With a cipher, each
// MiB of it is sealed by itself.
#pragma once

#include <functional>
#include <utility>

#include "base/bytes.h"
#include "storage/file/cipher.h"
#include "storage/file/file_system.h"

namespace nexus {

// Where a body lies. `salt` ties its sealed blocks to the one file.
struct BodyPlace {
  uint64_t offset = 0;
  uint64_t salt = 0;
};

// What a body of this size takes in the file.
uint64_t StoredBytes(uint64_t body_bytes, const Cipher& cipher);

// Gets the number of bytes done so far. It may throw to stop the work.
using AfterBlock = std::function<void(uint64_t)>;

class SectionWriter {
 public:
  SectionWriter(File& file, const Cipher& cipher, BodyPlace place, AfterBlock after_block)
      : file_(file), cipher_(cipher), place_(place), after_block_(std::move(after_block)) {}

  void Write(std::string_view bytes);
  uint64_t size() const { return done_ + block_.size(); }
  // Returns its CRC.
  uint32_t EndSection() { return std::exchange(crc_, 0); }
  void Finish();

 private:
  File& file_;
  const Cipher& cipher_;
  const BodyPlace place_;
  const AfterBlock after_block_;
  std::string block_;
  uint64_t done_ = 0;
  uint32_t crc_ = 0;
};

// Throws kDataDamaged, naming `source`.
class SectionReader {
 public:
  SectionReader(const File& file, const Cipher& cipher, BodyPlace place, uint64_t size,
                std::string_view source, AfterBlock after_block)
      : file_(file),
        cipher_(cipher),
        place_(place),
        size_(size),
        source_(source),
        after_block_(std::move(after_block)) {}

  void Read(std::span<char> out);
  template <Plain T>
  T Fixed() {
    T value{};
    Read(WritableBytesOf(value));
    return value;
  }
  void EndSection(uint32_t crc, std::string_view name);

  [[noreturn]] void Fail(std::string_view why) const { Decoder({}, source_).Fail(why); }

 private:
  const File& file_;
  const Cipher& cipher_;
  const BodyPlace place_;
  const uint64_t size_;
  const std::string_view source_;
  const AfterBlock after_block_;
  std::string block_;
  std::string_view rest_;
  uint64_t done_ = 0;
  uint32_t crc_ = 0;
};

}  // namespace nexus
