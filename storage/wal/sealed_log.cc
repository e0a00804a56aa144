#include "storage/wal/sealed_log.h"

#include <zstd.h>

#include "storage/file/compression.h"

namespace nexus {
namespace {

class SealedLog final : public File {
 public:
  SealedLog(std::unique_ptr<File> file, std::string path)
      : file_(std::move(file)), path_(std::move(path)) {
    std::string buffer(ZSTD_compressBound(kSealedPartBytes), '\0');
    while (const size_t count = file_->Read(starts_.back(), buffer)) {
      const size_t frame_bytes = ZSTD_findFrameCompressedSize(buffer.data(), count);
      const uint64_t content_bytes = ZSTD_getFrameContentSize(buffer.data(), count);
      if (ZSTD_isError(frame_bytes) || content_bytes > kSealedPartBytes || content_bytes == 0 ||
          size_ % kSealedPartBytes != 0) {
        throw Error(ErrorCode::kDataDamaged, "{} is damaged at offset {}: it does not decompress.",
                    path_, starts_.back());
      }
      starts_.push_back(starts_.back() + frame_bytes);
      size_ += content_bytes;
    }
  }

  size_t Read(uint64_t offset, std::span<char> out) const override {
    size_t done = 0;
    while (done < out.size() && offset + done < size_) {
      const std::string& part = Part((offset + done) / kSealedPartBytes);
      done += part.copy(&out[done], out.size() - done, (offset + done) % kSealedPartBytes);
    }
    return done;
  }

  uint64_t Size() const override { return size_; }
  void Write(uint64_t, std::string_view) override { NEXUS_ASSERT(false); }
  void Resize(uint64_t) override { NEXUS_ASSERT(false); }
  void Sync() override {}

 private:
  const std::string& Part(size_t number) const {
    if (number != part_number_) {
      std::string frame(starts_[number + 1] - starts_[number], '\0');
      file_->Read(starts_[number], frame);
      part_ = Decompress(frame, path_, kSealedPartBytes);
      part_number_ = number;
    }
    return part_;
  }

  const std::unique_ptr<File> file_;
  const std::string path_;
  std::vector<uint64_t> starts_{0};
  uint64_t size_ = 0;
  mutable std::optional<size_t> part_number_;
  mutable std::string part_;
};

}  // namespace

uint64_t AppendSealedPart(File& sealed, uint64_t size, std::string_view part,
                          CompressionLevel level) {
  const std::string frame = Compress(part, level);
  sealed.Write(size, frame);
  sealed.StartWriteback(size, frame.size());
  return size + frame.size();
}

void CompressLog(const File& closed, File& sealed, Pacer& pacer) {
  std::string buffer(kSealedPartBytes, '\0');
  uint64_t written = 0;
  for (uint64_t offset = 0; const size_t count = closed.Read(offset, buffer); offset += count) {
    written = AppendSealedPart(sealed, written, {buffer.data(), count});
    pacer.Step();
  }
}

LogFile OpenSealedLog(const DataDirectory& directory, const Path& name) {
  LogFile log = LogFile::Open(directory, name);
  log.file = std::make_unique<SealedLog>(std::move(log.file), log.path);
  return log;
}

}  // namespace nexus
