#include "storage/spill/block_file.h"
#include "tests/crash/disk/simulated_disk.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class SpillFaultTest : public DatabaseFixture {
 protected:
  SpillFaultTest() {
    options_.directory = "/var/nexus";
    options_.file_system = disk_;
    // So that no other thread meets the fault.
    options_.durable_epoch_interval = std::chrono::hours(1);
    Open();
  }

  const std::shared_ptr<SimulatedDisk> disk_ = std::make_shared<SimulatedDisk>(1);
};

TEST_F(SpillFaultTest, AFullDiskAtAnyStepFailsOnlyThatWrite) {
  for (uint64_t step = 0; step < 5; ++step) {
    {
      BlockFile file(database_->GetSnapshot().state().spill_folder);
      std::vector<BlockFile::Block> blocks;
      disk_->Arm(Fault::kDiskFull, step);
      const auto fill = [&] {
        while (blocks.size() <= step) blocks.push_back(file.Write("rows"));
      };
      EXPECT_THAT(MessageOf(ErrorCode::kDiskFull, fill),
                  ::testing::HasSubstr("no room for its spill file"));
      for (const BlockFile::Block& block : blocks) EXPECT_EQ(file.Read(block), "rows");
      EXPECT_EQ(database_->GetStatus().spill_bytes, 4 * blocks.size());
    }
    disk_->Disarm();
    EXPECT_EQ(database_->GetStatus().read_only_reason, "");
  }
  EXPECT_THAT(disk_->List("/var/nexus/spill"), ::testing::IsEmpty());
  CommitRandomChanges(5);
  EXPECT_EQ(Difference(), "");
}

TEST_F(SpillFaultTest, SpillingLeavesRoomForCommits) {
  BlockFile file(database_->GetSnapshot().state().spill_folder);
  disk_->ReportAvailableBytes(BlockFile::kDiskReserveBytes + 4);
  EXPECT_THAT(MessageOf(ErrorCode::kDiskFull, [&] { file.Write("five!"); }),
              ::testing::HasSubstr("kept for commits"));
  EXPECT_EQ(file.Read(file.Write("four")), "four");
}

}  // namespace
}  // namespace nexus::test
