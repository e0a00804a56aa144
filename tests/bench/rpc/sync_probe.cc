#include "tests/bench/rpc/sync_probe.h"

#include <fcntl.h>
#include <unistd.h>

#include <string>
#include <system_error>

namespace nexus::bench {
namespace {

constexpr off_t kFileBytes = off_t{4} << 20;
constexpr off_t kRecordBytes = 128;

void WriteDurably(int descriptor, const std::string& bytes, off_t offset) {
  if (pwrite(descriptor, bytes.data(), bytes.size(), offset) != std::ssize(bytes) ||
      fdatasync(descriptor) != 0) {
    throw std::system_error(errno, std::generic_category(), "Writing the sync probe");
  }
}

}  // namespace

SyncProbe::SyncProbe(const std::filesystem::path& file)
    : descriptor_(open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), file.string());
  // Page by page, as the WAL does: Linux caches a large write in large folios, which sync slower.
  const std::string page(4096, '\0');
  for (off_t offset = 0; offset < kFileBytes; offset += std::ssize(page)) {
    WriteDurably(descriptor_, page, offset);
  }
}

SyncProbe::~SyncProbe() { close(descriptor_); }

void SyncProbe::WriteAndSync() {
  static const std::string kRecord(kRecordBytes, 'x');
  WriteDurably(descriptor_, kRecord, offset_);
  offset_ = (offset_ + kRecordBytes) % kFileBytes;
}

}  // namespace nexus::bench
