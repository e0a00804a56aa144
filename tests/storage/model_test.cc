// Random operations must agree with a simple model, in a cache of a few dozen pages. With an even
// seed, the database is encrypted.
#include <deque>
#include <thread>

#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class ModelTest : public DatabaseFixture, public ::testing::WithParamInterface<int> {
 protected:
  ModelTest() {
    random_ = RandomChanges(GetParam());
    options_.cache_size_bytes = 32 * kPageBytes;
    options_.wal_retention = {};
    if (GetParam() % 2 == 0) UseKeys("a");
  }

  void RollBackRandomChanges() {
    Model draft = model_;
    if (random_.Below(3) == 0) {
      BulkLoad load = database_->BeginBulkLoad();
      random_.Load(load, draft, 200, 500);
    } else {
      WriteTransaction transaction = database_->BeginWrite();
      random_.ChangeIndexes(transaction, draft);
      random_.Change(transaction, draft, 40);
      EXPECT_EQ(FindDifference(transaction, draft), "");
    }
  }

  void Step() {
    const uint64_t kind = random_.Below(24);
    if (kind < 15) {
      CommitRandomChanges(1 + static_cast<int>(random_.Below(60)));
    } else if (kind < 17) {
      RollBackRandomChanges();
    } else if (kind < 18) {
      LoadRandomGraph(60, 600);
    } else if (kind < 19) {
      database_->Compact();
    } else if (kind < 22) {
      CommitIndexChanges(2);
    } else {
      database_->Checkpoint();
    }
  }
};

TEST_P(ModelTest, AgreesAcrossReopeningAndOldSnapshotsNeverChange) {
  for (int run = 0; run < 4; ++run) {
    Open();
    ASSERT_EQ(Difference(), "");
    std::deque<Version> old;
    for (int step = 0; step < 30; ++step) {
      Step();
      if (step % 4 == 0) old.push_back({database_->GetSnapshot(), model_});
      if (old.size() > 3) {
        const auto version = old.begin() + static_cast<ptrdiff_t>(random_.Below(old.size()));
        ASSERT_EQ(FindDifference(version->snapshot, version->model), "");
        old.erase(version);
      }
    }
    ASSERT_EQ(Difference(), "");
    ASSERT_EQ(FindingsOf(database_->Verify()), "");
  }
  EXPECT_GT(database_->GetStatus().pages_evicted, 0U);
}

TEST_P(ModelTest, ReplayingTheWalGivesTheSameGraph) {
  options_.cache_size_bytes = uint64_t{1} << 30;
  for (int run = 0; run < 4; ++run) {
    Open();
    ASSERT_EQ(Difference(), "");
    for (int step = 0; step < 15; ++step) Step();
    CommitRandomChanges(50);
    Kill();
    ASSERT_EQ(FindingsOf(VerifyStopped(options_.directory, options_.encryption_key)), "");
  }
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_THAT(log_.Text(), ::testing::HasSubstr("Replayed commits"));
}

TEST_P(ModelTest, ConcurrentReadersSeeExactlyOneCommit) {
  Open();
  LoadRandomGraph(300, 1500);
  std::mutex mutex;
  std::map<Epoch, std::shared_ptr<const Model>> models{{Epoch{1}, std::make_shared<Model>(model_)}};
  std::atomic<int> checks = 0;
  const auto read = [&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      const Snapshot snapshot = database_->GetSnapshot();
      std::unique_lock lock(mutex);
      const auto model = models.at(snapshot.epoch());
      lock.unlock();
      EXPECT_EQ(FindDifference(snapshot, *model), "");
      ++checks;
    }
  };
  const auto verify = [&](const std::stop_token& stop) {
    while (!stop.stop_requested()) EXPECT_EQ(FindingsOf(database_->Verify()), "");
  };
  std::jthread readers[] = {std::jthread(read), std::jthread(read), std::jthread(verify)};
  std::atomic<uint64_t> acknowledged = 1;
  for (uint64_t epoch = 2; epoch < 100; ++epoch) {
    WriteTransaction transaction = database_->BeginWrite();
    if (epoch % 5 == 0) random_.ChangeIndexes(transaction, model_);
    random_.Change(transaction, model_, 15);
    {
      const std::lock_guard lock(mutex);
      models[Epoch{epoch}] = std::make_shared<Model>(model_);
    }
    transaction.CommitAsync([&](Epoch durable, const std::optional<Error>& failure) {
      EXPECT_FALSE(failure);
      EXPECT_EQ(Raw(durable), ++acknowledged);
      EXPECT_GE(database_->GetSnapshot().epoch(), durable);
    });
    if (epoch % 30 == 29) {
      {
        const std::lock_guard lock(mutex);
        models[Epoch{epoch + 1}] = models[Epoch{epoch}];
      }
      database_->Compact();
      ASSERT_TRUE(Eventually([&] { return acknowledged == epoch; }));
      acknowledged = ++epoch;
    }
    if (epoch % 10 == 0) {
      const int seen = checks;
      ASSERT_TRUE(Eventually([&] { return checks > seen; }));
    }
  }
  EXPECT_TRUE(Eventually([&] { return acknowledged == 99; }));
  EXPECT_GT(database_->GetStatus().checkpoint_epoch, Epoch{1});
}

INSTANTIATE_TEST_SUITE_P(Seeds, ModelTest, ::testing::Range(1, 4));

}  // namespace
}  // namespace nexus::test
