#include "storage/file/lmdb_file.h"

#include <lmdb.h>

#include "storage/file/lmdb_check.h"

namespace nexus {
namespace {

constexpr unsigned kMaxTables = 64;
constexpr size_t kInitialMapBytes = size_t{1} << 20;
// For the list of tables and that of free pages.
constexpr uint64_t kSparePages = 16;

struct MapFull {};

MDB_val ToLmdb(std::string_view bytes) { return {bytes.size(), const_cast<char*>(bytes.data())}; }

std::string FromLmdb(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

class LmdbFile final : public TableFile {
 public:
  LmdbFile(Path path, OpenMode mode) : path_(std::move(path)) {
    const std::shared_ptr<FileSystem> files = NativeFileSystem();
    const bool is_new = mode != OpenMode::kRead && !files->Exists(path_);
    file_ = files->Open(path_, is_new                    ? OpenMode::kCreate
                               : mode == OpenMode::kRead ? mode
                                                         : OpenMode::kReadWrite);
    if (mode == OpenMode::kRead || file_->Size() > 0) RefuseIfDamaged();
    MDB_env* environment = nullptr;
    Check("open", mdb_env_create(&environment));
    environment_.reset(environment);
    Check("open", mdb_env_set_maxdbs(environment, kMaxTables));
    Check("open", mdb_env_set_mapsize(environment, kInitialMapBytes));
    const unsigned flags = mode == OpenMode::kRead ? MDB_RDONLY | MDB_NOLOCK : MDB_NOTLS;
    Check("open", mdb_env_open(environment, path_.c_str(), MDB_NOSUBDIR | flags, 0640));
  }

  Tables Read() override {
    RefuseIfDamaged();
    const Transaction transaction = Begin(MDB_RDONLY);
    Tables tables;
    for (const auto& [name, unused] : ReadTable(transaction, OpenTable(transaction, nullptr, 0))) {
      tables[name] = ReadTable(transaction, OpenTable(transaction, name.c_str(), 0));
    }
    return tables;
  }

  void Commit(const Tables& tables) override {
    RefuseIfDamaged();
    while (true) {
      try {
        Transaction transaction = Begin(0);
        uint64_t pages = kSparePages;
        for (const auto& [name, table] : tables) pages += WriteTable(transaction, name, table);
        ReserveRoom(pages);
        const int result = mdb_txn_commit(transaction.release());
        // LMDB does not say whether a write failed or a sync.
        if (result > 0) throw SyncFailure(FileError("write", path_, result));
        Check("write", result);
        return;
      } catch (const MapFull&) {
        Check("grow", mdb_env_set_mapsize(environment_.get(), Information().me_mapsize * 2));
      }
    }
  }

 private:
  using Transaction = std::unique_ptr<MDB_txn, decltype(&mdb_txn_abort)>;

  void Check(std::string_view action, int result) const {
    if (result == MDB_SUCCESS) return;
    if (result == MDB_MAP_FULL) throw MapFull();
    if (result > 0) throw FileError(action, path_, result);
    throw Damage(mdb_strerror(result));
  }

  Error Damage(std::string_view why) const {
    return Error(ErrorCode::kDataDamaged, "{} is damaged: {}. Restore the database from a backup.",
                 path_.string(), why);
  }

  MDB_envinfo Information() const {
    MDB_envinfo information;
    Check("read", mdb_env_info(environment_.get(), &information));
    return information;
  }

  MDB_stat Statistics() const {
    MDB_stat statistics;
    Check("read", mdb_env_stat(environment_.get(), &statistics));
    return statistics;
  }

  // Before each use, as the file can be damaged while it is open.
  void RefuseIfDamaged() const {
    if (const std::optional<std::string> fault = FindLmdbFault(*file_)) throw Damage(*fault);
  }

  // So that a full disk shows here, where nothing has been synced yet.
  void ReserveRoom(uint64_t pages) {
    const std::string zeros(Statistics().ms_psize, '\0');
    const uint64_t first = Information().me_last_pgno + 1;
    // A page of the free list names a few hundred others.
    for (uint64_t page = first; page < first + pages + first / 256; ++page) {
      file_->Write(page * zeros.size(), zeros);
    }
  }

  Transaction Begin(unsigned flags) {
    MDB_txn* transaction = nullptr;
    Check("read", mdb_txn_begin(environment_.get(), nullptr, flags, &transaction));
    return {transaction, mdb_txn_abort};
  }

  MDB_dbi OpenTable(const Transaction& transaction, const char* name, unsigned flags) {
    MDB_dbi handle = 0;
    Check("read", mdb_dbi_open(transaction.get(), name, flags, &handle));
    return handle;
  }

  Table ReadTable(const Transaction& transaction, MDB_dbi handle) {
    MDB_cursor* opened = nullptr;
    Check("read", mdb_cursor_open(transaction.get(), handle, &opened));
    const std::unique_ptr<MDB_cursor, decltype(&mdb_cursor_close)> cursor(opened, mdb_cursor_close);
    Table table;
    while (true) {
      MDB_val key;
      MDB_val value;
      const int result = mdb_cursor_get(cursor.get(), &key, &value, MDB_NEXT);
      if (result == MDB_NOTFOUND) return table;
      Check("read", result);
      table.emplace_hint(table.end(), FromLmdb(key), FromLmdb(value));
    }
  }

  // Returns how many new pages that can take at most.
  uint64_t WriteTable(const Transaction& transaction, const std::string& name, const Table& table) {
    const MDB_dbi handle = OpenTable(transaction, name.c_str(), MDB_CREATE);
    const Table old = ReadTable(transaction, handle);
    if (old == table) return 0;
    const uint64_t page_bytes = Statistics().ms_psize;
    uint64_t overflow_pages = 0;
    for (const auto& [key, value] : old) {
      MDB_val stored_key = ToLmdb(key);
      if (!table.contains(key)) {
        Check("write", mdb_del(transaction.get(), handle, &stored_key, nullptr));
      }
    }
    for (const auto& [key, value] : table) {
      const auto found = old.find(key);
      if (found != old.end() && found->second == value) continue;
      MDB_val stored_key = ToLmdb(key);
      MDB_val stored_value = ToLmdb(value);
      Check("write", mdb_put(transaction.get(), handle, &stored_key, &stored_value, 0));
      if (value.size() > page_bytes / 4) overflow_pages += value.size() / page_bytes + 2;
    }
    MDB_stat tree;
    Check("read", mdb_stat(transaction.get(), handle, &tree));
    return tree.ms_branch_pages + tree.ms_leaf_pages + overflow_pages;
  }

  Path path_;
  std::unique_ptr<File> file_;
  std::unique_ptr<MDB_env, decltype(&mdb_env_close)> environment_{nullptr, mdb_env_close};
};

}  // namespace

std::unique_ptr<TableFile> OpenLmdbFile(const Path& path, OpenMode mode) {
  return std::make_unique<LmdbFile>(path, mode);
}

}  // namespace nexus
