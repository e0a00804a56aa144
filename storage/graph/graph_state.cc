#include "storage/graph/graph_state.h"

#include "storage/column/cache.h"

namespace nexus {
namespace {

// Column copies may take this share of the page cache's size, on top of it.
constexpr uint64_t kColumnShare = 4;

}  // namespace

GraphState::GraphState(std::shared_ptr<Pager> pager)
    : IndexedState(std::move(pager)),
      columns(std::make_shared<column::Cache>(pages.cache().capacity_pages() * kPageBytes /
                                              kColumnShare)) {}

uint64_t PagedBytes(const GraphState& state) {
  uint64_t pages = 0;
  for (const FileId id : kAllFiles) pages += state.pages[id].page_count;
  return pages * kPageBytes;
}

}  // namespace nexus
