#include "server/service/access/session_ledger.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

namespace nexus::service {
namespace {

TEST(SessionLedgerTest, JustTheEndedSessionsHaveEndedInAnyOrder) {
  SessionLedger ledger;
  std::vector<uint64_t> numbers(100);
  for (uint64_t& number : numbers) number = ledger.Open("ada");
  const uint64_t other = ledger.Open("bob");
  std::ranges::shuffle(numbers, std::mt19937(1));
  std::set<uint64_t> ended;
  for (const uint64_t next : numbers) {
    ledger.End("ada", next);
    ended.insert(next);
    for (const uint64_t number : numbers)
      ASSERT_EQ(ledger.HasEnded("ada", number), ended.contains(number));
  }
  EXPECT_FALSE(ledger.HasEnded("bob", other));
}

TEST(SessionLedgerTest, LogoutsInARowNeverCostAnOpenSession) {
  SessionLedger ledger(2);
  const uint64_t open = ledger.Open("ada");
  for (int i = 0; i < 1000; ++i) ledger.End("ada", ledger.Open("ada"));
  EXPECT_FALSE(ledger.HasEnded("ada", open));
}

TEST(SessionLedgerTest, PastItsBoundTheBusiestUserLosesOldSessionsAndNoneComesBack) {
  SessionLedger ledger(10);
  for (int i = 0; i < 3; ++i) ledger.Open("bob");
  ledger.End("bob", 1);
  ledger.End("bob", 3);
  for (int i = 0; i < 100; ++i) {
    ledger.End("ada", ledger.Open("ada"));
    ledger.Open("ada");
  }
  for (uint64_t number = 1; number < 200; number += 2) EXPECT_TRUE(ledger.HasEnded("ada", number));
  EXPECT_TRUE(ledger.HasEnded("ada", 2));
  EXPECT_FALSE(ledger.HasEnded("ada", 198));
  EXPECT_FALSE(ledger.HasEnded("bob", 2));
}

}  // namespace
}  // namespace nexus::service
