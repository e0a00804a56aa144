#include "storage/wal/load_log.h"

#include "base/log.h"
#include "storage/wal/log_writer.h"
#include "storage/wal/sealed_log.h"

namespace nexus {
namespace {

Path UnfinishedLoadLogName() {
  return Path(kSealedWalFolder) / fmt::format("load{}", kTemporarySuffix);
}

}  // namespace

LoadLog::LoadLog(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch,
                 uint64_t max_bytes)
    : directory_(directory),
      epoch_(epoch),
      max_bytes_(max_bytes),
      header_(NewLogHeader(directory.cipher(), database_id, Epoch{Raw(epoch) - 1})),
      file_(directory.Open(UnfinishedLoadLogName(), OpenMode::kCreate)),
      unsealed_(BytesOf(header_)) {
  Add(UpkeepDone{UpkeepDone::Kind::kBulkLoad});
}

LoadLog::~LoadLog() {
  if (writing_.valid()) writing_.wait();
  try {
    if (file_) Discard();
  } catch (...) {
    LogWarning(
        fmt::format("A failed import's log stays until the next start. {}", CurrentError().what()));
  }
}

void LoadLog::Add(const Change& change) {
  if (!file_) return;
  EncodeChange(buffer_, change);
  if (frame_.size() >= kPartBytes) EndPart(true);
}

void LoadLog::EndPart(bool has_more) {
  if (writing_.valid()) writing_.get();
  if (file_bytes_ > max_bytes_) return Discard();
  buffer_.Flush();
  const CommitHeader commit{epoch_, NowInMicroseconds(), frame_.size() - kHeaderBytes, has_more};
  Store(&frame_[sizeof(FrameHeader)], commit);
  std::string next(kHeaderBytes, '\0');
  if (has_more) next.reserve(kPartBytes + kPartBytes / 8);
  writing_ =
      std::async(has_more ? std::launch::async | std::launch::deferred : std::launch::deferred,
                 &LoadLog::WritePart, this, std::exchange(frame_, std::move(next)), has_more);
}

void LoadLog::WritePart(std::string frame, bool has_more) {
  SealFrame(frame, header_, log_bytes_, directory_.cipher());
  log_bytes_ += frame.size();
  unsealed_ += frame;
  std::string_view rest = unsealed_;
  while (rest.size() >= (has_more ? kSealedPartBytes : 1)) {
    const std::string_view part = rest.substr(0, kSealedPartBytes);
    file_bytes_ = AppendSealedPart(*file_, file_bytes_, part, CompressionLevel::kFastest);
    rest.remove_prefix(part.size());
  }
  unsealed_.erase(0, unsealed_.size() - rest.size());
}

void LoadLog::Finish() {
  if (file_) EndPart(false);
  if (!file_) return;
  writing_.get();
  file_->Sync();
  directory_.RenameDurably(UnfinishedLoadLogName(), NewSealedLogName(epoch_));
  file_.reset();
}

void LoadLog::Discard() {
  file_.reset();
  directory_.Remove(UnfinishedLoadLogName());
}

}  // namespace nexus
