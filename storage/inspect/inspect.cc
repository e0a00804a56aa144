#include "storage/inspect/inspect.h"

#include "storage/catalog/catalog_file.h"
#include "storage/checkpoint/checkpoint_file.h"
#include "storage/graph/graph_view.h"
#include "storage/inspect/record_describer.h"
#include "storage/recovery/stopped_database.h"
#include "storage/wal/log_reader.h"
#include "storage/wal/segments.h"

namespace nexus {
namespace {

Catalog ReadCatalog(const DataDirectory& directory) {
  const Path path = directory.PathOf(kCatalogFile);
  return FromTables(OpenCatalogFile(directory, OpenMode::kRead)->Read(), path);
}

bool HasCommitsOutsideStores(const DataDirectory& directory, const Catalog& catalog) {
  const auto later = [&](Epoch epoch) { return epoch > catalog.epoch; };
  bool found = std::ranges::any_of(ListClosedLogs(directory), later) ||
               std::ranges::any_of(ListCheckpoints(directory), later);
  ReadLog(directory, kLogFile, catalog.database_id,
          [&](const CommitHeader& commit, Decoder&) { found |= later(commit.epoch); });
  return found;
}

}  // namespace

std::vector<InspectedItem> Inspect(const Snapshot& snapshot, InspectTarget target) {
  const GraphState& state = snapshot.state();
  StoreImage image{.names = state.names, .read_page = [&](FileId store, uint64_t page) {
                     std::string bytes;
                     AppendSealedPage(bytes, page, PageGuard(state.pages[store], page).body());
                     return bytes;
                   }};
  for (const FileId store : kStoreFiles)
    image.used_bytes[Raw(store)] = state.pages[store].used_bytes;
  return Describe(image, target);
}

StoppedInspection InspectStopped(const std::filesystem::path& directory_path, const KeySource& key,
                                 InspectTarget target) {
  const StoppedDatabase stopped(NativeFileSystem(), directory_path, key);
  const DataDirectory& directory = stopped.directory;
  StoppedInspection result;
  const auto warn = [&](std::string warning) {
    if (std::ranges::count(result.warnings, warning) == 0)
      result.warnings.push_back(std::move(warning));
  };

  StoreImage image{.read_page = [&](FileId store, uint64_t page) {
    std::string bytes(kPageBytes, '\0');
    const size_t size =
        OpenPageFile(directory, store, OpenMode::kRead)->Read(page * kPageBytes, bytes);
    if (const auto fault = FindPageFault({bytes.data(), size}, page)) {
      warn(fmt::format("{}, page {} is damaged: {}.", FileName(store), page, *fault));
    }
    return bytes;
  }};
  // Without a catalog there are no names, and the whole of each file counts as used.
  for (const FileId store : kStoreFiles) {
    if (!directory.Exists(FileName(store))) continue;
    const uint64_t pages = OpenPageFile(directory, store, OpenMode::kRead)->Size() / kPageBytes;
    image.used_bytes[Raw(store)] = pages * LogicalPageBytes(store);
  }
  try {
    const Catalog catalog = ReadCatalog(directory);
    image.names = catalog.names;
    image.used_bytes = catalog.used_bytes;
    if (HasCommitsOutsideStores(directory, catalog)) {
      warn(fmt::format(
          "The stores do not hold the commits after epoch {} yet. Starting the server adds them.",
          catalog.epoch));
    }
  } catch (const Error& error) {
    if (error.code() == ErrorCode::kUnsupportedFormat) throw;
    warn(error.what());
  }

  try {
    result.items = Describe(image, target);
  } catch (const Error& error) {
    if (result.warnings.empty()) throw;
    throw Error(error.code(), "{} {}", error.what(), fmt::join(result.warnings, " "));
  }
  return result;
}

}  // namespace nexus
