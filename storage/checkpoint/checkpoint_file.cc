#include "storage/checkpoint/checkpoint_file.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/format_version.h"
#include "base/scheduler/pacer.h"
#include "storage/catalog/catalog.h"
#include "storage/file/compression.h"

namespace nexus {
namespace {

constexpr size_t kPagesPerBlock = Pacer::kStepBytes / kPageBytes;

struct CheckpointHeader {
  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'C', 'K', 'P'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  DatabaseId database_id{};
  Epoch epoch{};
  uint64_t checksum = 0;
};
static_assert(sizeof(CheckpointHeader) == 48 && offsetof(CheckpointHeader, database_id) == 16 &&
              offsetof(CheckpointHeader, epoch) == 32);

}  // namespace

Path CheckpointName(Epoch epoch) {
  return Path(kCheckpointsFolder) / fmt::format("epoch_{}.ckpt", epoch);
}

std::vector<Epoch> ListCheckpoints(const DataDirectory& directory) {
  std::vector<Epoch> epochs;
  for (const std::string& name : directory.List(kCheckpointsFolder)) {
    if (const auto epoch = NumberInName(name, "epoch_", ".ckpt")) epochs.push_back(Epoch{*epoch});
  }
  std::ranges::sort(epochs);
  return epochs;
}

CheckpointFileWriter::CheckpointFileWriter(File& file, const Cipher& cipher,
                                           const DatabaseId& database_id, Epoch epoch,
                                           const Tables& tables)
    : file_(file), cipher_(cipher), epoch_(epoch), size_(sizeof(CheckpointHeader)) {
  CheckpointHeader header{.flags = HeaderFlags(cipher), .database_id = database_id, .epoch = epoch};
  header.checksum = HeaderChecksum(header);
  file_.Write(0, BytesOf(header));
  WriteBlock(EncodeTables(tables));
}

void CheckpointFileWriter::AddPage(FileId file, uint64_t page, const char* body) {
  if (!pages_.empty() &&
      (Load<FileId>(pages_.data()) != file || pages_.size() > kPagesPerBlock * kPageBytes)) {
    WriteBlock(pages_);
    pages_.clear();
  }
  if (pages_.empty()) pages_ += BytesOf(file);
  AppendSealedPage(pages_, page, body);
}

void CheckpointFileWriter::Finish() {
  if (!pages_.empty()) WriteBlock(pages_);
  file_.Write(size_, BytesOf(uint64_t{0}));
}

void CheckpointFileWriter::WriteBlock(std::string_view content) {
  std::string block = cipher_.Seal(Compress(content), ContextOf("checkpoint", epoch_, size_));
  block.insert(0, BytesOf(uint64_t{block.size()}));
  file_.Write(size_, block);
  file_.StartWriteback(size_, block.size());
  size_ += block.size();
}

CheckpointFileReader::CheckpointFileReader(const DataDirectory& directory,
                                           const DatabaseId& database_id, Epoch epoch)
    : path_(directory.PathOf(CheckpointName(epoch))),
      file_(directory.Open(CheckpointName(epoch), OpenMode::kRead)),
      cipher_(directory.cipher()),
      epoch_(epoch),
      pages_offset_(sizeof(CheckpointHeader)) {
  CheckpointHeader header;
  if (file_->Read(0, WritableBytesOf(header)) < sizeof(header) ||
      header.magic != CheckpointHeader().magic || header.checksum != HeaderChecksum(header)) {
    Fail("its header is not valid");
  }
  RefuseNewerFormat(header.version, path_);
  if (header.database_id != database_id || header.flags != HeaderFlags(cipher_)) {
    Fail("it belongs to another database");
  }
  if (header.epoch != epoch) Fail(fmt::format("it holds epoch {}", header.epoch));
  tables_ = DecodeTables(ReadBlock(pages_offset_).value_or(""), path_);
}

void CheckpointFileReader::ForEachPage(
    absl::FunctionRef<void(FileId, std::string_view)> visit) const {
  uint64_t offset = pages_offset_;
  while (const std::optional<std::string> block = ReadBlock(offset)) {
    Decoder in(*block, path_);
    const auto file = in.Fixed<FileId>();
    if (Raw(file) >= kFileCount) Fail("it names an unknown file");
    while (!in.at_end()) {
      const std::string_view page = in.Bytes(kPageBytes);
      if (Load<PageHeader>(page.data()).page_id >= kMaxPages) Fail("a page's number is too large");
      visit(file, page);
    }
  }
}

std::optional<std::string> CheckpointFileReader::ReadBlock(uint64_t& offset) const {
  uint64_t size = 0;
  if (file_->Read(offset, WritableBytesOf(size)) < sizeof(size) ||
      size > file_->Size() - offset - sizeof(size)) {
    Fail("it is cut short");
  }
  if (size == 0) {
    if (offset + sizeof(size) != file_->Size()) Fail("it goes on past its end mark");
    return std::nullopt;
  }
  std::string frame(size, '\0');
  file_->Read(offset + sizeof(size), frame);
  const std::string context = ContextOf("checkpoint", epoch_, offset);
  offset += sizeof(size) + size;
  return Decompress(cipher_.Unseal(std::move(frame), context, path_), path_);
}

void CheckpointFileReader::Fail(std::string_view why) const {
  throw Error(ErrorCode::kDataDamaged, "{} is damaged: {}. Restore the database from a backup.",
              path_, why);
}

}  // namespace nexus
