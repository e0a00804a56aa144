#include "storage/page/page_file.h"

#include <bit>

#include "base/bytes.h"

namespace nexus {
namespace {

constexpr uint64_t kStoredPageBytes = kPageBytes + kSealOverheadBytes;

uint64_t Stored(uint64_t plain_bytes) {
  NEXUS_ASSERT(plain_bytes % kPageBytes == 0);
  return plain_bytes / kPageBytes * kStoredPageBytes;
}

// Neighbouring pages share a sector. Writing one leaves the other's bytes as they were, so a sector
// that is wholly old or wholly new cannot harm the other.
class EncryptedPageFile final : public File {
 public:
  EncryptedPageFile(std::unique_ptr<File> file, const Key& key, FileId id)
      : file_(std::move(file)), key_(key), id_(id) {}

  size_t Read(uint64_t offset, std::span<char> out) const override {
    const size_t size = Stored(out.size());
    const auto stored = std::make_unique_for_overwrite<char[]>(size);
    const uint64_t pages = file_->Read(Stored(offset), {stored.get(), size}) / kStoredPageBytes;
    for (uint64_t i = 0; i < pages; ++i) {
      const std::string_view sealed(&stored[i * kStoredPageBytes], kStoredPageBytes);
      char* plain = &out[i * kPageBytes];
      if (!UnsealInto(key_, sealed, Context(offset / kPageBytes + i), plain)) {
        std::memset(plain, sealed.find_first_not_of('\0') == sealed.npos ? 0 : 0xFF, kPageBytes);
      }
    }
    return pages * kPageBytes;
  }

  void Write(uint64_t offset, std::string_view bytes) override {
    const size_t size = Stored(bytes.size());
    const auto stored = std::make_unique_for_overwrite<char[]>(size);
    for (uint64_t i = 0; i < bytes.size() / kPageBytes; ++i) {
      SealInto(key_, bytes.substr(i * kPageBytes, kPageBytes), Context(offset / kPageBytes + i),
               &stored[i * kStoredPageBytes]);
    }
    file_->Write(Stored(offset), {stored.get(), size});
  }

  uint64_t Size() const override { return file_->Size() / kStoredPageBytes * kPageBytes; }
  void Resize(uint64_t size) override { file_->Resize(Stored(size)); }
  void Sync() override { file_->Sync(); }
  void StartWriteback(uint64_t offset, uint64_t size) override {
    file_->StartWriteback(Stored(offset), Stored(size));
  }

  void AwaitWriteback() override { file_->AwaitWriteback(); }

 private:
  std::string Context(uint64_t page) const { return ContextOf("page", id_, page); }

  const std::unique_ptr<File> file_;
  const Key key_;
  const FileId id_;
};

}  // namespace

std::unique_ptr<File> OpenPageFile(const DataDirectory& directory, FileId id, const Path& name,
                                   OpenMode mode) {
  std::unique_ptr<File> file = directory.Open(name, mode);
  if (!directory.cipher().enabled()) return file;
  return std::make_unique<EncryptedPageFile>(std::move(file), directory.cipher().key(), id);
}

void WritePages(File& file, std::string_view pages) {
  NEXUS_ASSERT(!pages.empty() && pages.size() % kPageBytes == 0);
  const uint64_t offset = Load<PageHeader>(pages.data()).page_id * kPageBytes;
  const uint64_t size = std::max(kInitialFileBytes, std::bit_ceil(offset + pages.size()));
  if (file.Size() < size) file.Resize(size);
  file.Write(offset, pages);
}

}  // namespace nexus
