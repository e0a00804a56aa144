#include "storage/page/uncached_read.h"

namespace nexus {

// The disk has the root's version of a page if that is out of memory both before and after the
// read: it is not dirty before, and a version that has been replaced stays in memory. Any other
// page comes through the cache, where it most likely still is.
void AppendPagesUncached(const FileTable& table, uint64_t first, uint64_t count, std::string& out) {
  const auto in_memory = [&](uint64_t i) { return table.Find(first + i).frame.load() != nullptr; };
  std::vector<bool> was_in_memory(count);
  for (uint64_t i = 0; i < count; ++i) was_in_memory[i] = in_memory(i);

  const size_t start = out.size();
  out.resize(start + count * kPageBytes);
  const bool all_in_memory = std::ranges::count(was_in_memory, false) == 0;
  const size_t size = all_in_memory ? 0 : table.file->ReadRaw(first, std::span(out).subspan(start));
  std::string copy;
  for (uint64_t i = 0; i < count; ++i) {
    char* page = &out[start + i * kPageBytes];
    const bool was_read = (i + 1) * kPageBytes <= size && !was_in_memory[i] && !in_memory(i);
    if (was_read && !FindPageFault({page, kPageBytes}, first + i)) continue;
    copy.clear();
    AppendSealedPage(copy, first + i, PageGuard(table, first + i).body());
    copy.copy(page, kPageBytes);
  }
}

}  // namespace nexus
