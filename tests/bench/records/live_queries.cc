// What a change to one user's age costs a live query, in process.
#include <random>

#include "cypher/live_query.h"
#include "storage/database.h"
#include "tests/bench/records/parts.h"

namespace nexus::bench {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kLiveRounds = 9;
constexpr int kCommitsInRound = 300;

constexpr std::pair<std::string_view, std::string_view> kQueries[] = {
    {"filter", "MATCH (u:User) WHERE u.age > 75 RETURN u.name, u.age"},
    {"grouping", "MATCH (u:User) RETURN u.age, count(*), min(u.name)"},
    {"one hop", "MATCH (u:User)-[:FOLLOWS]->(v:User) RETURN u.age, count(*)"},
};

double SecondsOf(const std::function<void()>& work) {
  const Clock::time_point start = Clock::now();
  work();
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

class Follower {
 public:
  Follower(Database& database, std::string_view text)
      : database_(database),
        query_(engine_, text, cypher::Datum(), database.GetSnapshot()),
        watcher_(database.tail(), query_.interest(), CommitWatcher::Detail::kEachCommit, [] {}) {
    watcher_.Take();
    Rerun();
  }

  // It checks that the steps since the last run have led to as many rows.
  double Rerun() {
    const std::optional<int64_t> followed = std::exchange(rows_, 0);
    const double seconds = SecondsOf([&] { query_.Run(database_.GetSnapshot(), count_); });
    if (followed && followed != rows_) throw std::runtime_error("The results differ.");
    return seconds;
  }

  // The mean over a round of commits.
  double Step() {
    double seconds = 0;
    for (int i = 0; i < kCommitsInRound; ++i) {
      ChangeAnAge();
      const CommitWatcher::News news = watcher_.Take().value();
      seconds +=
          SecondsOf([&] { query_.Advance(news.before.value(), *news.commit, news.after, count_); });
    }
    return seconds / kCommitsInRound;
  }

 private:
  void ChangeAnAge() {
    WriteTransaction transaction = database_.BeginWrite();
    const NodeId user{random_() % transaction.CountNodes(transaction.InternLabel("User"))};
    const KeyId key = transaction.InternKey("age");
    const int64_t age = std::get<int64_t>(transaction.FindProperty(user, key).value());
    transaction.SetProperty(user, key, 18 + (age + 1) % 62);
    transaction.Commit();
  }

  Database& database_;
  cypher::Engine engine_{{}};
  cypher::LiveQuery query_;
  CommitWatcher watcher_;
  std::optional<int64_t> rows_;
  std::function<void(std::span<const cypher::Datum>, int, const cypher::Context&)> count_ =
      [this](auto, int sign, const auto&) { rows_ = rows_.value_or(0) + sign; };
  std::mt19937_64 random_{1};
};

}  // namespace

void BenchLiveQueries(const std::filesystem::path& small, const std::filesystem::path& large) {
  Database small_graph({.directory = small});
  Database large_graph({.directory = large});
  for (const auto& [name, text] : kQueries) {
    Follower on_small(small_graph, text);
    Follower on_large(large_graph, text);
    std::vector<double> small_steps, large_steps;
    for (int round = 0; round < kLiveRounds; ++round) {
      small_steps.push_back(on_small.Step());
      large_steps.push_back(on_large.Step());
    }
    const double rerun = Median({on_large.Rerun(), on_large.Rerun(), on_large.Rerun()});
    const std::string title = fmt::format("live query, {}, one-node commit", name);
    Report(title, "the small graph", 1 / Median(large_steps), 1 / Median(small_steps), "updates/s",
           0.5);
    Report(title, "running it again", 1 / Median(large_steps), 1 / rerun, "updates/s", 100);
  }
}

}  // namespace nexus::bench
