#include "storage/catalog/catalog_file.h"

#include "base/format_version.h"
#include "storage/catalog/catalog.h"

namespace nexus {
namespace {

constexpr std::string_view kContext = "catalog";

class CatalogFile final : public TableFile {
 public:
  CatalogFile(const DataDirectory& directory, OpenMode mode)
      : path_(directory.PathOf(kCatalogFile)),
        cipher_(directory.cipher()),
        file_(directory.file_system().OpenTables(path_, mode)) {}

  Tables Read() override {
    Tables tables = file_->Read();
    if (tables.empty() || (!cipher_.enabled() && !tables.contains("encrypted"))) return tables;
    if (!cipher_.enabled()) {
      throw Error(
          ErrorCode::kDataDamaged,
          "{} is encrypted, but encryption.key is missing beside it. Put that file back, or "
          "restore the database from a backup.",
          path_);
    }
    RefuseNewerFormat(FormatVersionOf(tables["metadata"]["version"]), path_);
    Tables plain =
        DecodeTables(cipher_.Unseal(tables["encrypted"]["tables"], kContext, path_), path_);
    if (tables["metadata"] != Table{{"version", plain["metadata"]["version"]}}) {
      throw Error(ErrorCode::kDataDamaged,
                  "{} is damaged: its version is wrong. Restore the database from a backup.",
                  path_);
    }
    return plain;
  }

  void Commit(const Tables& tables) override {
    if (!cipher_.enabled()) return file_->Commit(tables);
    file_->Commit({{"metadata", {{"version", tables.at("metadata").at("version")}}},
                   {"encrypted", {{"tables", cipher_.Seal(EncodeTables(tables), kContext)}}}});
  }

 private:
  const std::string path_;
  const Cipher cipher_;
  const std::unique_ptr<TableFile> file_;
};

}  // namespace

std::unique_ptr<TableFile> OpenCatalogFile(const DataDirectory& directory, OpenMode mode) {
  return std::make_unique<CatalogFile>(directory, mode);
}

bool HasCatalog(const DataDirectory& directory) {
  if (!directory.Exists(kCatalogFile)) return false;
  const Path path = directory.PathOf(kCatalogFile);
  return !directory.file_system().OpenTables(path, OpenMode::kReadWrite)->Read().empty();
}

}  // namespace nexus
