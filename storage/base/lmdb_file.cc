#include "storage/base/lmdb_file.h"

#include <lmdb.h>

namespace nexus {
namespace {

constexpr unsigned kMaxTables = 64;
constexpr size_t kInitialMapBytes = size_t{1} << 20;

struct MapFull {};

MDB_val ToLmdb(std::string_view bytes) { return {bytes.size(), const_cast<char*>(bytes.data())}; }

std::string FromLmdb(const MDB_val& value) {
  return {static_cast<const char*>(value.mv_data), value.mv_size};
}

class LmdbFile final : public TableFile {
 public:
  LmdbFile(Path path, OpenMode mode) : path_(std::move(path)) {
    MDB_env* environment = nullptr;
    Check("open", mdb_env_create(&environment));
    environment_.reset(environment);
    Check("open", mdb_env_set_maxdbs(environment, kMaxTables));
    Check("open", mdb_env_set_mapsize(environment, kInitialMapBytes));
    const unsigned flags = mode == OpenMode::kRead ? MDB_RDONLY | MDB_NOLOCK : MDB_NOTLS;
    Check("open", mdb_env_open(environment, path_.c_str(), MDB_NOSUBDIR | flags, 0640));
    RefuseIfCutShort();
  }

  Tables Read() override {
    const Transaction transaction = Begin(MDB_RDONLY);
    Tables tables;
    for (const auto& [name, unused] : ReadTable(transaction, OpenTable(transaction, nullptr, 0))) {
      tables[name] = ReadTable(transaction, OpenTable(transaction, name.c_str(), 0));
    }
    return tables;
  }

  void Commit(const Tables& tables) override {
    while (true) {
      try {
        Transaction transaction = Begin(0);
        for (const auto& [name, table] : tables) WriteTable(transaction, name, table);
        Check("write", mdb_txn_commit(transaction.release()));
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

  // LMDB would read past the end of such a file through its map, and die of SIGBUS.
  void RefuseIfCutShort() const {
    MDB_stat statistics;
    Check("read", mdb_env_stat(environment_.get(), &statistics));
    if (std::filesystem::file_size(path_) <
        (Information().me_last_pgno + 1) * statistics.ms_psize) {
      throw Damage("it is cut short");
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

  void WriteTable(const Transaction& transaction, const std::string& name, const Table& table) {
    const MDB_dbi handle = OpenTable(transaction, name.c_str(), MDB_CREATE);
    const Table old = ReadTable(transaction, handle);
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
    }
  }

  Path path_;
  std::unique_ptr<MDB_env, decltype(&mdb_env_close)> environment_{nullptr, mdb_env_close};
};

}  // namespace

std::unique_ptr<TableFile> OpenLmdbFile(const Path& path, OpenMode mode) {
  return std::make_unique<LmdbFile>(path, mode);
}

}  // namespace nexus
