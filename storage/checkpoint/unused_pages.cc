#include "storage/checkpoint/unused_pages.h"

#include "storage/page/page_file.h"

namespace nexus {

void ReleaseUnusedPages(const DataDirectory& directory, const GraphState& head) {
  for (const FileId id : kAllFiles) {
    const std::unique_ptr<File> file = OpenPageFile(directory, id, OpenMode::kReadWrite);
    const uint64_t size = file->Size();
    const uint64_t used_bytes = head.pages[id].page_count * kPageBytes;
    if (size <= used_bytes) continue;
    // The file keeps its size, as a hole.
    file->Resize(used_bytes);
    file->Resize(size);
  }
}

}  // namespace nexus
