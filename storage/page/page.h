// A page on disk. Page p lies at offset p * 8192 of its file.
//
//   0  u64  page_id
//   8  u32  checksum: the low half of XXH3-64 of the body
//  12  u16  flags, zero
//  14  u16  reserved, zero
//  16       body, 8176 bytes
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace nexus {

struct PageHeader {
  uint64_t page_id;
  uint32_t checksum;
  uint16_t flags;
  uint16_t reserved;
};
static_assert(sizeof(PageHeader) == 16 && offsetof(PageHeader, checksum) == 8 &&
              offsetof(PageHeader, flags) == 12);

inline constexpr uint64_t kPageBytes = 8192;
inline constexpr uint64_t kPageBodyBytes = kPageBytes - sizeof(PageHeader);
inline constexpr uint64_t kInitialFileBytes = uint64_t{1} << 20;
inline constexpr uint64_t kMaxPages = (uint64_t{1} << 40) / kPageBytes;

// The files under the page table. Checkpoints store these numbers.
enum class FileId : uint8_t {
  kNodes = 0,
  kRelationships = 1,
  kProperties = 2,
  kStrings = 3,
  kAdjacencyDirectory = 4,
  kAdjacencyBlocks = 5,
  kRangeTrees = 6,
};

inline constexpr std::array kStoreFiles = {FileId::kNodes, FileId::kRelationships,
                                           FileId::kProperties, FileId::kStrings};
// These can be rebuilt from the stores. Page 0 of each is a stamp, which only checkpoints write.
inline constexpr std::array kDerivedFiles = {FileId::kAdjacencyDirectory, FileId::kAdjacencyBlocks,
                                             FileId::kRangeTrees};
inline constexpr std::array kAllFiles = {
    FileId::kNodes,     FileId::kRelationships,      FileId::kProperties,
    FileId::kStrings,   FileId::kAdjacencyDirectory, FileId::kAdjacencyBlocks,
    FileId::kRangeTrees};
inline constexpr size_t kFileCount = kAllFiles.size();

constexpr bool IsDerived(FileId file) { return file > FileId::kStrings; }

// Relative to the data directory.
std::string_view FileName(FileId file);

// Appends page `page_id`, header and all, with the given body.
void AppendSealedPage(std::string& out, uint64_t page_id, const char* body);

// What is wrong with bytes that were read as page `page_id`, if anything.
std::optional<std::string> FindPageFault(std::string_view page, uint64_t page_id);

}  // namespace nexus
