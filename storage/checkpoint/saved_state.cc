#include "storage/checkpoint/saved_state.h"

#include "storage/statistics/statistics.h"
#include "storage/store/records.h"

namespace nexus {

void DescribeState(const GraphState& state, Catalog& catalog) {
  catalog.epoch = state.epoch;
  catalog.names = state.names;
  catalog.definitions = *state.definitions;
  catalog.schema = *state.schema;
  catalog.space = state.space;
  UpdateStatistics(state, catalog.statistics);
  for (const FileId store : kStoreFiles) {
    catalog.used_bytes[Raw(store)] = state.pages[store].used_bytes;
  }
}

std::shared_ptr<GraphState> OpenStores(const DataDirectory& directory, const Catalog& catalog,
                                       const PageFileOpener& open, std::shared_ptr<Pager> pager) {
  auto state = std::make_shared<GraphState>(std::move(pager));
  for (const FileId store : kStoreFiles) {
    std::unique_ptr<File> file = open(store);
    if (!file) throw MissingFile(directory, FileName(store));
    const uint64_t used_bytes = catalog.used_bytes[Raw(store)];
    state->pages.OpenFile(directory, store, std::move(file), PagesUsed(store, used_bytes),
                          used_bytes);
  }
  state->epoch = catalog.epoch;
  state->names = catalog.names;
  state->space = catalog.space;
  *state->definitions = catalog.definitions;
  state->schema = std::make_shared<Schema>(catalog.schema);
  RestoreCounts(catalog.statistics, *state);
  return state;
}

}  // namespace nexus
