// Durable batches of puts in process, against SQLite. Half of the ids are new, and they come in no
// order. Each batch is awaited before the next begins.
#include <sqlite3.h>

#include <random>

#include "storage/database.h"
#include "storage/records/batch.h"
#include "tests/bench/records/parts.h"

namespace nexus::bench {
namespace {

constexpr int kRounds = 15;

struct User {
  std::string id;
  std::string name;
  std::string email;
  int64_t age = 0;
  double score = 0;
  bool active = false;
};
using Users = std::span<const User>;

std::vector<User> MakeUsers(size_t count) {
  std::mt19937_64 random(1);
  std::vector<User> users;
  for (size_t i = 0; i < count; ++i) {
    const uint64_t number = random();
    const bool is_new = i == 0 || random() % 2 == 0;
    users.push_back({is_new ? fmt::format("user:{:012x}", number >> 16) : users[random() % i].id,
                     fmt::format("Name {}", number % 1'000'000),
                     fmt::format("{:x}@example.org", number), static_cast<int64_t>(number % 80),
                     static_cast<double>(number % 1000) / 8, number % 3 == 0});
  }
  return users;
}

class NexusUsers {
 public:
  explicit NexusUsers(const std::filesystem::path& directory)
      : database_({.directory = directory}) {}

  void Put(Users users) {
    WriteTransaction transaction = database_.BeginWrite();
    records::Batch batch(transaction);
    const std::array keys{transaction.InternKey("name"), transaction.InternKey("email"),
                          transaction.InternKey("age"), transaction.InternKey("score"),
                          transaction.InternKey("active")};
    records::Write write{records::Write::Kind::kPut, "User"};
    for (const User& user : users) {
      write.id = user.id;
      write.fields.clear();
      write.fields.push_back({keys[0], user.name});
      write.fields.push_back({keys[1], user.email});
      write.fields.push_back({keys[2], user.age});
      write.fields.push_back({keys[3], user.score});
      write.fields.push_back({keys[4], user.active});
      batch.Apply(write);
    }
    transaction.Commit();
  }

  uint64_t Count() const {
    const Snapshot snapshot = database_.GetSnapshot();
    return records::Table(snapshot, "User").Count();
  }

 private:
  Database database_;
};

class SqliteUsers {
 public:
  explicit SqliteUsers(const std::filesystem::path& file) {
    Check(sqlite3_open(file.c_str(), &database_));
    Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -1000000;"
        "CREATE TABLE user (id TEXT PRIMARY KEY, name, email, age, score, active) WITHOUT ROWID");
    Check(sqlite3_prepare_v2(database_, "REPLACE INTO user VALUES (?, ?, ?, ?, ?, ?)", -1, &put_,
                             nullptr));
  }
  SqliteUsers(const SqliteUsers&) = delete;
  SqliteUsers& operator=(const SqliteUsers&) = delete;
  ~SqliteUsers() {
    sqlite3_finalize(put_);
    sqlite3_close(database_);
  }

  void Put(Users users) {
    Run("BEGIN");
    for (const User& user : users) {
      int place = 0;
      for (const std::string* text : {&user.id, &user.name, &user.email}) {
        sqlite3_bind_text(put_, ++place, text->data(), static_cast<int>(text->size()),
                          SQLITE_STATIC);
      }
      sqlite3_bind_int64(put_, ++place, user.age);
      sqlite3_bind_double(put_, ++place, user.score);
      sqlite3_bind_int(put_, ++place, user.active ? 1 : 0);
      sqlite3_step(put_);
      Check(sqlite3_reset(put_));
    }
    Run("COMMIT");
  }

  uint64_t Count() {
    sqlite3_stmt* count = nullptr;
    Check(sqlite3_prepare_v2(database_, "SELECT count(*) FROM user", -1, &count, nullptr));
    sqlite3_step(count);
    const uint64_t rows = sqlite3_column_int64(count, 0);
    Check(sqlite3_finalize(count));
    return rows;
  }

 private:
  void Run(const char* text) { Check(sqlite3_exec(database_, text, nullptr, nullptr, nullptr)); }
  void Check(int status) const {
    if (status != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(database_));
  }

  sqlite3* database_ = nullptr;
  sqlite3_stmt* put_ = nullptr;
};

void BenchBatchesOf(size_t batch_size, size_t round_size, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  const std::vector<User> users = MakeUsers(kRounds * round_size);
  NexusUsers ours(folder / "nexus");
  SqliteUsers theirs(folder / "sqlite");
  const auto putting = [&](auto& store) {
    return [&](int round) {
      for (size_t done = 0; done < round_size; done += batch_size) {
        store.Put(Users(users).subspan(round * round_size + done, batch_size));
      }
      return uint64_t{0};
    };
  };
  const std::vector<double> seconds = Race({putting(ours), putting(theirs)}, kRounds);
  if (ours.Count() != theirs.Count()) throw std::runtime_error("The counts differ.");
  const auto count = static_cast<double>(round_size);
  Report(fmt::format("durable record writes, batches of {}", batch_size), "SQLite",
         count / seconds[0], count / seconds[1], "records/s", 2);
}

}  // namespace

void BenchRecordWrites(const std::filesystem::path& scratch) {
  for (const size_t size : {10, 100, 1000})
    BenchBatchesOf(size, 20'000, scratch / fmt::format("batches-{}", size));
}

}  // namespace nexus::bench
