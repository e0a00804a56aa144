#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "client/embedded/nexus.h"
#include "nexus/v1/graph_service.pb.h"
#include "tests/support/scratch_directory.h"

namespace nexus {
namespace {

constexpr const char* kStreamQuery = "/nexus.v1.GraphService/StreamQuery";
constexpr uint32_t kPatienceMs = 120'000;

template <typename Message>
Message Parsed(const NexusReply& reply) {
  Message message;
  EXPECT_TRUE(message.ParseFromArray(reply.data, static_cast<int>(reply.size)));
  return message;
}

std::string QueryOf(const std::string& text) {
  v1::QueryRequest request;
  request.set_text(text);
  return request.SerializeAsString();
}

class CInterface : public ::testing::Test {
 protected:
  CInterface() { Open(); }
  ~CInterface() override { nexus_free(engine_); }

  void Open() {
    const std::string flag = "--data-dir=" + (scratch_.path() / "graph").string();
    const char* const flags[] = {flag.c_str()};
    NexusReply reply;
    EXPECT_EQ(nexus_open(flags, 1, &engine_, &reply), NEXUS_DONE);
  }

  NexusStatus Start(const char* method, const std::string& message, NexusReply& reply) const {
    const NexusTarget target{engine_, method, "", "", -1};
    return nexus_start(&target, message.data(), message.size(), &reply);
  }

  // Nothing if it fails, or is given up after that many parts.
  std::optional<int> CountRows(const std::string& text, int max_parts = INT_MAX) const {
    NexusReply reply;
    NexusStatus status = Start(kStreamQuery, QueryOf(text), reply);
    if (status == NEXUS_MESSAGE) return Parsed<v1::QueryResponse>(reply).rows_size();
    if (status == NEXUS_FAILED) return std::nullopt;
    NexusCall* const call = reply.call;
    int rows = 0;
    while (max_parts-- > 0 && (status = nexus_receive(call, kPatienceMs, &reply)) == NEXUS_MESSAGE)
      rows += Parsed<v1::QueryResponse>(reply).rows_size();
    nexus_release(call);
    return status == NEXUS_DONE ? std::optional(rows) : std::nullopt;
  }

  // The code that the call ends with. It is released.
  static v1::ErrorCode EndOf(NexusCall* call) {
    NexusReply reply;
    while (nexus_receive(call, kPatienceMs, &reply) == NEXUS_MESSAGE) {
    }
    const v1::ErrorCode code = Parsed<v1::Error>(reply).code();
    nexus_release(call);
    return code;
  }

  const test::ScratchDirectory scratch_;
  NexusEngine* engine_ = nullptr;
};

TEST_F(CInterface, RefusesAnUnknownMethodAndADamagedMessage) {
  NexusReply reply;
  for (const char* method : {"", "/grpc.health.v1.Health/Check", kStreamQuery}) {
    ASSERT_EQ(Start(method, "\xff\xff", reply), NEXUS_FAILED);
    EXPECT_EQ(Parsed<v1::Error>(reply).code(), v1::ERROR_CODE_INVALID_ARGUMENT);
  }
}

TEST_F(CInterface, AWriteTransactionWhoseStreamEndsIsRolledBack) {
  v1::TransactRequest request;
  request.mutable_begin()->set_mode(v1::ACCESS_MODE_WRITE);
  NexusReply reply;
  ASSERT_EQ(Start("/nexus.v1.GraphService/Transact", request.SerializeAsString(), reply),
            NEXUS_NOT_YET);
  request.mutable_operation()->mutable_query()->set_text("CREATE ()");
  const std::string message = request.SerializeAsString();
  EXPECT_EQ(nexus_send(reply.call, message.data(), message.size(), kPatienceMs), NEXUS_DONE);
  EXPECT_EQ(nexus_send(reply.call, nullptr, 0, 0), NEXUS_DONE);
  EXPECT_EQ(EndOf(reply.call), v1::ERROR_CODE_INVALID_STATE);
  EXPECT_EQ(CountRows("MATCH (n) RETURN n"), 0);
}

TEST_F(CInterface, ACallThatNobodyReadsOutlivesItsEngine) {
  NexusReply reply;
  ASSERT_EQ(Start(kStreamQuery, QueryOf("UNWIND range(1, 999999999) AS i RETURN i"), reply),
            NEXUS_NOT_YET);
  nexus_free(std::exchange(engine_, nullptr));
  EXPECT_EQ(EndOf(reply.call), v1::ERROR_CODE_UNAVAILABLE);
}

TEST_F(CInterface, ClosingAmidCallsKeepsEveryAcknowledgedWrite) {
  constexpr int kThreads = 4;
  std::atomic<int> acknowledged = 0;
  std::latch is_busy(kThreads);
  std::vector<std::jthread> threads(kThreads);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int turn = 0; CountRows("CREATE ()"); ++turn) {
        ++acknowledged;
        EXPECT_EQ(CountRows("UNWIND range(1, 30000) AS i RETURN i", turn % 9).value_or(30000),
                  30000);
        if (turn == 12) is_busy.count_down();
      }
    });
  }
  is_busy.wait();
  NexusReply reply;
  EXPECT_EQ(nexus_close(engine_, &reply), NEXUS_DONE);
  threads.clear();
  nexus_free(engine_);
  Open();
  EXPECT_EQ(CountRows("MATCH (n) RETURN n"), acknowledged);
}

}  // namespace
}  // namespace nexus
