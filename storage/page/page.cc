#include "storage/page/page.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/ids.h"

namespace nexus {
namespace {

uint32_t BodyChecksum(const char* body) {
  return static_cast<uint32_t>(Xxh3({body, kPageBodyBytes}));
}

}  // namespace

std::string_view FileName(FileId file) {
  constexpr std::array<std::string_view, kFileCount> kNames = {"nodes.store",
                                                               "rels.store",
                                                               "props.store",
                                                               "strings.store",
                                                               "indexes/adjacency.directory",
                                                               "indexes/adjacency.blocks",
                                                               "indexes/range.trees"};
  return kNames[Raw(file)];
}

void AppendSealedPage(std::string& out, uint64_t page_id, const char* body) {
  out += BytesOf(PageHeader{.page_id = page_id, .checksum = BodyChecksum(body)});
  out.append(body, kPageBodyBytes);
}

std::optional<std::string> FindPageFault(std::string_view page, uint64_t page_id) {
  if (page.size() < kPageBytes) return "the file ends before it does";
  const auto header = Load<PageHeader>(page.data());
  if (header.checksum != BodyChecksum(page.data() + sizeof(PageHeader))) {
    const bool blank = page.find_first_not_of('\0') == std::string_view::npos;
    return blank ? "it is all zeros" : "its checksum is wrong";
  }
  if (header.page_id != page_id) return fmt::format("it says that it is page {}", header.page_id);
  return std::nullopt;
}

}  // namespace nexus
