#include "storage/backup/backup_reader.h"

#include "storage/file/compression.h"
#include "storage/store/records.h"

namespace nexus {

BackupHeader ReadBackupHeader(const File& file, const std::string& path) {
  std::array<char, sizeof(BackupHeader)> bytes{};
  return ParseBackupHeader({bytes.data(), file.Read(0, bytes)}, path);
}

BackupReader::BackupReader(std::unique_ptr<File> file, std::string path, std::span<const Key> keys)
    : file_(std::move(file)), path_(std::move(path)), header_(ReadBackupHeader(*file_, path_)) {
  if (header_.encrypted()) cipher_ = Cipher(Unwrap(header_.key, keys, path_));
}

Catalog BackupReader::ReadStores(absl::FunctionRef<void(FileId, std::string_view)> visit) {
  Rewind();
  Catalog catalog = FromTables(DecodeTables(ReadBlock(BlockKind::kCatalog), path_), path_);
  if (catalog.epoch != header_.epoch) Fail("its catalog is of another epoch");
  for (const FileId store : kStoreFiles) {
    const uint64_t page_count = PagesUsed(store, catalog.used_bytes[Raw(store)]);
    for (uint64_t page = 0; page < page_count;) {
      Decoder in(ReadBlock(BlockKind::kPages), path_);
      if (in.Fixed<FileId>() != store || in.at_end())
        Fail(fmt::format("pages of {} are missing", FileName(store)));
      const std::string_view pages = in.rest();
      for (; !in.at_end(); ++page) {
        if (page == page_count || FindPageFault(in.Bytes(kPageBytes), page)) {
          Fail(fmt::format("page {} of {} is not valid", page, FileName(store)));
        }
      }
      visit(store, pages);
    }
  }
  ReadEnd();
  return catalog;
}

void BackupReader::ReadCommits(CommitVisitor visit) {
  Rewind();
  if (header_.base_epoch > header_.epoch) Fail("it ends before it begins");
  for (Epoch reached = header_.base_epoch; reached < header_.epoch;) {
    ForEachCommit(ReadBlock(BlockKind::kCommits), path_,
                  [&](const CommitHeader& commit, Decoder& changes) {
                    if (reached == header_.epoch || commit.epoch != Next(reached))
                      Fail("its commits are out of order");
                    if (!commit.has_more) reached = commit.epoch;
                    visit(commit, changes);
                  });
  }
  ReadEnd();
}

void BackupReader::Rewind() {
  next_offset_ = sizeof(BackupHeader);
  block_count_ = 0;
  last_checksum_ = header_.checksum;
}

std::string_view BackupReader::ReadBlock(BlockKind kind) {
  block_offset_ = next_offset_;
  BlockHeader block;
  if (file_->Read(block_offset_, WritableBytesOf(block)) < sizeof(block) ||
      block.size > file_->Size() - block_offset_ - sizeof(block)) {
    Fail("it is cut short");
  }
  std::string stored(block.size, '\0');
  file_->Read(block_offset_ + sizeof(block), stored);
  last_checksum_ = Xxh3(stored, last_checksum_);
  if (block.checksum != last_checksum_) Fail("a block's checksum is wrong");
  next_offset_ += sizeof(block) + block.size;
  content_ = Decompress(
      cipher_.Unseal(std::move(stored), BlockContext(header_, block_count_++), path_), path_);
  if (!content_.starts_with(BytesOf(kind))) Fail("a block is of the wrong kind");
  return std::string_view(content_).substr(sizeof(kind));
}

void BackupReader::ReadEnd() {
  if (const std::string_view rest = ReadBlock(BlockKind::kEnd); !rest.empty())
    attached_ = DecodeTables(rest, path_)[kAttachedTable];
  if (next_offset_ != file_->Size()) Fail("it goes on past its end mark");
}

void BackupReader::Fail(std::string_view why) const {
  throw Error(ErrorCode::kDataDamaged, "{} is damaged at offset {}: {}.", path_, block_offset_,
              why);
}

}  // namespace nexus
