#include "storage/file/sections.h"

#include <algorithm>

#include "base/checksum.h"

namespace nexus {
namespace {

constexpr uint64_t kSectionBlockBytes = uint64_t{1} << 20;

std::string BlockContext(BodyPlace place, uint64_t done) {
  return ContextOf("index", place.salt, done);
}

}  // namespace

uint64_t StoredBytes(uint64_t body_bytes, const Cipher& cipher) {
  return body_bytes + (cipher.enabled()
                           ? DivideRoundingUp(body_bytes, kSectionBlockBytes) * kSealOverheadBytes
                           : 0);
}

void SectionWriter::Write(std::string_view bytes) {
  crc_ = Crc32c(bytes, crc_);
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, kSectionBlockBytes - block_.size());
    block_ += part;
    bytes.remove_prefix(part.size());
    if (block_.size() == kSectionBlockBytes) Finish();
  }
}

void SectionWriter::Finish() {
  if (block_.empty()) return;
  const uint64_t offset = place_.offset + StoredBytes(done_, cipher_);
  const std::string context = BlockContext(place_, done_);
  done_ += block_.size();
  block_ = cipher_.Seal(std::move(block_), context);
  file_.Write(offset, block_);
  file_.StartWriteback(offset, block_.size());
  block_.clear();
  after_block_(done_);
}

void SectionReader::Read(std::span<char> out) {
  while (!out.empty()) {
    if (rest_.empty()) {
      if (done_ == size_) Fail("it ends too soon");
      after_block_(done_);
      block_.resize(StoredBytes(std::min(kSectionBlockBytes, size_ - done_), cipher_));
      if (file_.Read(place_.offset + StoredBytes(done_, cipher_), block_) < block_.size()) {
        Fail("it ends too soon");
      }
      rest_ = block_ = cipher_.Unseal(std::move(block_), BlockContext(place_, done_), source_);
      done_ += block_.size();
    }
    const size_t count = rest_.copy(out.data(), out.size());
    crc_ = Crc32c(rest_.substr(0, count), crc_);
    rest_.remove_prefix(count);
    out = out.subspan(count);
  }
}

void SectionReader::EndSection(uint32_t crc, std::string_view name) {
  if (std::exchange(crc_, 0) != crc) Fail(fmt::format("the checksum of its {} is wrong", name));
}

}  // namespace nexus
