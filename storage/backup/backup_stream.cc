#include "storage/backup/backup_stream.h"

#include "storage/backup/backup_format.h"
#include "storage/checkpoint/checkpointer.h"
#include "storage/checkpoint/saved_state.h"
#include "storage/file/compression.h"
#include "storage/page/uncached_read.h"
#include "storage/wal/commit_sequence.h"

namespace nexus {
namespace {

constexpr uint64_t kBlockBytes = Pacer::kStepBytes;
constexpr uint64_t kPartBytes = uint64_t{256} << 10;

}  // namespace

class BackupStream::Impl {
 public:
  Impl(const Keyring& keyring, const GroupCommit& commits, Checkpointer& checkpointer,
       std::optional<BackupBase> base, const Cancellation& cancellation)
      : pacer_(commits.MakePacer()) {
    checkpointer.WithoutCheckpoints(cancellation, [&](const SavedGraph& saved) {
      state_ = commits.durable();
      catalog_ = saved.catalog;
      if (base) commits_.emplace(checkpointer.History(base->epoch, state_->epoch));
    });
    header.database_id = catalog_.database_id;
    header.epoch = state_->epoch;
    header.time_micros = NowInMicroseconds();
    if (base) {
      CheckBase(*base);
      header.flags |= BackupHeader::kIncremental;
      header.base_epoch = base->epoch;
      state_.reset();
    } else {
      for (const FileId id : kStoreFiles)
        bytes_to_read += state_->pages[id].page_count * kPageBytes;
    }
    if (const std::optional<Key> wrapping_key = keyring.current_key()) {
      cipher_ = Cipher(Key::Random());
      header.flags |= kEncryptedFlag;
      header.key = Wrap(cipher_.key(), *wrapping_key);
    }
    last_checksum_ = header.checksum = HeaderChecksum(header);
  }

  std::optional<std::string> Next(const Cancellation& cancellation) {
    if (ended_) return std::nullopt;
    std::string out(block_count_ == 0 ? BytesOf(header) : "");
    while (!ended_ && out.size() < kPartBytes) {
      cancellation.Check();
      AddBlock(out, cancellation);
      pacer_.Step();
    }
    return out;
  }

  BackupHeader header;
  uint64_t bytes_read = 0;
  uint64_t bytes_to_read = 0;
  Definitions attached;

 private:
  void CheckBase(const BackupBase& base) const {
    if (base.database_id != header.database_id) {
      throw Error(
          ErrorCode::kInvalidState,
          "The earlier backup is of another database, or from before this one was restored. "
          "Take a full backup.");
    }
    if (base.epoch > header.epoch) {
      throw Error(
          ErrorCode::kInvalidState,
          "The earlier backup reaches epoch {}, but the database is at {}. Take a full backup.",
          base.epoch, header.epoch);
    }
  }

  void AddBlock(std::string& out, const Cancellation& cancellation) {
    content_.clear();
    if (header.incremental()) {
      AddCommits(cancellation);
    } else {
      block_count_ == 0 ? AddCatalog() : AddPages();
    }
    bytes_read += content_.size();
    ended_ = content_.empty();
    if (ended_) content_ = BytesOf(BlockKind::kEnd);
    if (ended_ && !attached.empty()) content_ += EncodeTables({{kAttachedTable, attached}});
    const std::string stored =
        cipher_.Seal(Compress(content_), BlockContext(header, block_count_++));
    last_checksum_ = Xxh3(stored, last_checksum_);
    out += BytesOf(BlockHeader{stored.size(), last_checksum_});
    out += stored;
  }

  void AddCatalog() {
    DescribeState(*state_, catalog_);
    catalog_.indexes.clear();
    content_ = BytesOf(BlockKind::kCatalog);
    content_ += EncodeTables(ToTables(catalog_));
  }

  void AddPages() {
    for (; store_ < kStoreFiles.size(); ++store_, page_ = 0) {
      const FileTable& table = state_->pages[kStoreFiles[store_]];
      const uint64_t count = std::min(kBlockBytes / kPageBytes, table.page_count - page_);
      if (count == 0) continue;
      content_ = BytesOf(BlockKind::kPages);
      content_ += BytesOf(kStoreFiles[store_]);
      AppendPagesUncached(table, page_, count, content_);
      page_ += count;
      return;
    }
  }

  void AddCommits(const Cancellation& cancellation) {
    const auto add = [&](const CommitHeader& commit, Decoder& changes) {
      if (content_.empty()) content_ = BytesOf(BlockKind::kCommits);
      content_ += BytesOf(commit);
      content_ += changes.rest();
    };
    try {
      while (!commits_->done() && content_.size() < kBlockBytes) {
        cancellation.Check();
        commits_->Step(add);
      }
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kHistoryUnavailable) throw;
      throw Error(ErrorCode::kInvalidState, "{} Take a full backup.", error.what());
    }
  }

  Pacer pacer_;
  Cipher cipher_;
  uint64_t block_count_ = 0;
  uint64_t last_checksum_ = 0;
  bool ended_ = false;
  std::string content_;

  SharedState state_;
  Catalog catalog_;
  size_t store_ = 0;
  uint64_t page_ = 0;

  std::optional<CommitSequence> commits_;
};

BackupStream::BackupStream(const Keyring& keyring, const GroupCommit& commits,
                           Checkpointer& checkpointer, std::optional<BackupBase> base,
                           const Cancellation& cancellation)
    : impl_(std::make_unique<Impl>(keyring, commits, checkpointer, base, cancellation)) {}
BackupStream::BackupStream(BackupStream&&) noexcept = default;
BackupStream::~BackupStream() = default;

void BackupStream::Attach(Definitions definitions) { impl_->attached = std::move(definitions); }

Epoch BackupStream::epoch() const { return impl_->header.epoch; }
uint64_t BackupStream::bytes_read() const { return impl_->bytes_read; }
uint64_t BackupStream::bytes_to_read() const { return impl_->bytes_to_read; }

std::optional<std::string> BackupStream::Next(const Cancellation& cancellation) {
  return impl_->Next(cancellation);
}

}  // namespace nexus
