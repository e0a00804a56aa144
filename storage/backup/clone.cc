#include "storage/backup/clone.h"

#include "storage/catalog/catalog_file.h"
#include "storage/checkpoint/label_files.h"
#include "storage/checkpoint/paged_indexes.h"
#include "storage/checkpoint/saved_state.h"
#include "storage/index/index_method.h"
#include "storage/keys/key_source.h"
#include "storage/keys/keyring.h"
#include "storage/page/page_file.h"
#include "storage/page/uncached_read.h"
#include "storage/recovery/creation.h"

namespace nexus {
namespace {

void ClonePages(const FileTable& table, File& file, Pacer& pacer,
                const Cancellation& cancellation) {
  constexpr uint64_t kPagesAtOnce = Pacer::kStepBytes / kPageBytes;
  file.Resize(kInitialFileBytes);
  std::string pages;
  for (uint64_t page = 0; page < table.page_count; page += kPagesAtOnce) {
    cancellation.Check();
    pages.clear();
    AppendPagesUncached(table, page, std::min(kPagesAtOnce, table.page_count - page), pages);
    WritePages(file, pages);
    file.StartWriteback(page * kPageBytes, pages.size());
    pacer.Step();
  }
}

}  // namespace

void WriteClone(const GraphState& state, const DatabaseOptions& target, Pacer pacer,
                const Cancellation& cancellation) {
  const DataDirectory plain(target.file_system ? target.file_system : NativeFileSystem(),
                            target.directory);
  CreateDirectories(plain.file_system(), plain.PathOf(kIndexesFolder));
  const Keyring keyring(plain, target.encryption_key, FetchKeys(target.encryption_key));
  const DataDirectory& directory = keyring.directory();

  Catalog catalog = NewCatalog();
  DescribeState(state, catalog);
  for (const FileId id : kAllFiles) {
    const std::unique_ptr<File> file = OpenPageFile(directory, id, OpenMode::kCreate);
    ClonePages(state.pages[id], *file, pacer, cancellation);
    if (IsDerived(id)) {
      std::string stamp;
      AppendSealedPage(stamp, 0, StampIndexFile(state, id, catalog).data());
      WritePages(*file, stamp);
    }
    file->Sync();
  }
  WriteLabelFiles(directory, ChangedLabelFiles(state, {}, catalog));
  for (const IndexMethod* method : IndexMethods()) method->Save(state, directory, catalog, pacer);
  directory.Sync(kIndexesFolder);
  FinishCreation(directory, catalog, *OpenCatalogFile(directory, OpenMode::kReadWrite));
}

}  // namespace nexus
