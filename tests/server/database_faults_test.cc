// A command for databases runs again and again, with a fault at its first I/O step, then its
// second, and so on. After a restart it has happened whole or not at all, and has left no folder
// behind.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <future>

#include "config/loader.h"
#include "server/service/query_run.h"
#include "server/service/request_gate.h"
#include "server/service/server.h"
#include "tests/crash/disk/simulated_disk.h"

namespace nexus::service {
namespace {

using test::Fault;
using test::SimulatedDisk;
using ::testing::AnyOf;

// The optimised build tries every step. A sanitizer is so much slower that it takes a sample.
#if defined(NEXUS_THREAD_SANITIZER) || defined(__SANITIZE_ADDRESS__)
constexpr uint64_t kFaultStride = 7;
#else
constexpr uint64_t kFaultStride = 1;
#endif

class SimulatedServer {
 public:
  explicit SimulatedServer(std::shared_ptr<SimulatedDisk> disk)
      : server_(SettingsOn(std::move(disk))),
        method_(server_.methods().Add("Query", Role::kReader, Workload::kQueued,
                                      Method::Scope::kStatements)) {}

  // Returns the first column, which must hold strings.
  std::vector<std::string> Run(const std::string& text) {
    Outcome outcome;
    std::future<void> ended = outcome.ended.get_future();
    Start(server_.NewRequest(method_, "test", std::nullopt), text, outcome);
    ended.wait();
    if (outcome.failure) throw Error(*outcome.failure);
    return outcome.column;
  }

  // Each database with its nodes, such as "neo4j= shop=ab".
  std::string Describe() {
    std::string text;
    for (const std::string& name : Run("SHOW DATABASES YIELD name WHERE name <> 'system'")) {
      text += fmt::format("{}{}=", text.empty() ? "" : " ", name);
      for (const std::string& key : Run("USE " + name + " MATCH (n:A) RETURN n.k ORDER BY n.k"))
        text += key;
    }
    return text;
  }

 private:
  struct Outcome {
    std::vector<std::string> column;
    std::optional<Error> failure;
    std::promise<void> ended;
  };

  static config::Settings SettingsOn(std::shared_ptr<SimulatedDisk> disk) {
    config::Settings settings =
        config::Load({.arguments = {"--data-dir=/var/nexus"}, .default_file = {}}).settings;
    settings.database.file_system = std::move(disk);
    return settings;
  }

  Task<> Answer(Request& request, const std::string& text, Outcome& outcome) {
    RequestGate gate(server_, method_, request);
    gate.Enter("");
    co_await gate.Use("");
    QueryRun run(gate.database(), request, nullptr, text);
    try {
      cypher::Datum parameters = cypher::Datum::Map({});
      co_await run.Start(std::move(parameters));
      while (co_await run.FindRow()) {
        outcome.column.emplace_back(run.query().column(0)[run.row()].string());
        run.TakeRow(0);
      }
      run.TakeSummary();
      co_await run.Commit();
    } catch (const Error& error) {
      outcome.failure = error;
    }
    if (outcome.failure) co_await run.Abandon();
  }

  Detached Start(std::shared_ptr<Request> request, const std::string& text, Outcome& outcome) {
    std::promise<void> ended = std::move(outcome.ended);
    co_await Answer(*request, text, outcome);
    request.reset();
    ended.set_value();
  }

  Server server_;
  Method& method_;
};

struct FaultCase {
  const char* name;
  const char* command;
  const char* after;
};

class DatabaseFaultTest : public ::testing::TestWithParam<std::tuple<FaultCase, Fault>> {
 protected:
  static constexpr const char* kBefore = "neo4j= shop=ab";

  static std::shared_ptr<SimulatedDisk> Populated() {
    const auto disk = std::make_shared<SimulatedDisk>(0);
    SimulatedServer server(disk);
    server.Run("CREATE DATABASE shop");
    server.Run("USE shop CREATE INDEX FOR (n:A) ON (n.k)");
    server.Run("USE shop CREATE (:A {k: 'a'})-[:R]->(:A {k: 'b'})");
    return disk->AfterProcessExit(0);
  }

  static void CheckRestart(const std::shared_ptr<SimulatedDisk>& disk, const FaultCase& tried,
                           bool is_acknowledged) {
    SimulatedServer server(disk);
    const std::string found = server.Describe();
    EXPECT_THAT(found, AnyOf(tried.after, is_acknowledged ? tried.after : kBefore));
    // The system database has a folder, and the default one has none.
    EXPECT_EQ(std::ssize(disk->List("/var/nexus/databases")), std::ranges::count(found, '='));
    if (found == kBefore) server.Run(tried.command);
    EXPECT_EQ(server.Describe(), tried.after);
  }
};

TEST_P(DatabaseFaultTest, ACommandHappensWholeOrNotAtAll) {
  const auto& [tried, fault] = GetParam();
  const std::shared_ptr<SimulatedDisk> start = Populated();
  uint64_t step = 0;
  for (; !HasFailure(); step += kFaultStride) {
    const std::shared_ptr<SimulatedDisk> disk = start->AfterProcessExit(step);
    bool is_acknowledged = false;
    {
      SimulatedServer server(disk);
      ASSERT_EQ(server.Describe(), kBefore);
      disk->Arm(fault, step);
      try {
        server.Run(tried.command);
        is_acknowledged = true;
      } catch (const Error& error) {
        ASSERT_TRUE(disk->struck()) << error.what();
      }
      if (!disk->struck()) break;
    }
    SCOPED_TRACE(fmt::format("The fault struck at step {}: {}", step, disk->struck().value_or("")));
    CheckRestart(disk->AfterPowerLoss(step), tried, is_acknowledged);
    CheckRestart(disk->AfterProcessExit(step), tried, is_acknowledged);
  }
  EXPECT_GT(step, 10U);
}

constexpr FaultCase kFaultCases[] = {
    {"Create", "CREATE DATABASE fresh", "fresh= neo4j= shop=ab"},
    {"Clone", "CREATE DATABASE copy OPTIONS {cloneOf: 'shop'}", "copy=ab neo4j= shop=ab"},
    {"Replace", "CREATE OR REPLACE DATABASE shop", "neo4j= shop="},
    {"Drop", "DROP DATABASE shop", "neo4j="}};

INSTANTIATE_TEST_SUITE_P(Faults, DatabaseFaultTest,
                         ::testing::Combine(::testing::ValuesIn(kFaultCases),
                                            ::testing::Values(Fault::kStop, Fault::kIoError)),
                         [](const auto& each) {
                           const bool stops = std::get<Fault>(each.param) == Fault::kStop;
                           return fmt::format("{}{}", std::get<FaultCase>(each.param).name,
                                              stops ? "Stops" : "Fails");
                         });

}  // namespace
}  // namespace nexus::service
