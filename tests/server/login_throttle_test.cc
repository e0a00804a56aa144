#include "server/service/access/login_throttle.h"

#include <gtest/gtest.h>

#include "base/error.h"

namespace nexus::service {
namespace {

using namespace std::chrono_literals;
using Attempt = LoginThrottle::Attempt;

class LoginThrottleTest : public testing::Test {
 protected:
  void Fail(std::string_view peer, std::string_view user, int times = 1) {
    for (int i = 0; i < times; ++i) Attempt(throttle_, peer, user).Fail(now_);
  }

  std::chrono::nanoseconds Pause(std::string_view peer, std::string_view user) {
    return std::max(now_, Attempt(throttle_, peer, user).earliest()) - now_;
  }

  LoginThrottle throttle_{2};
  LoginThrottle::Clock::time_point now_{24h};
};

TEST_F(LoginThrottleTest, ThePauseDoublesFromTheThirdFailureUpToFourSeconds) {
  for (const auto expected : {0ms, 0ms, 250ms, 500ms, 1000ms, 2000ms, 4000ms, 4000ms}) {
    Fail("192.0.2.1:1", "admin");
    EXPECT_EQ(Pause("192.0.2.1:2", "admin"), expected);
  }
  Fail("192.0.2.1:1", "admin", 1000);
  EXPECT_EQ(Pause("192.0.2.1:1", "admin"), 4s);
}

TEST_F(LoginThrottleTest, FailuresSlowNeitherOtherAddressesNorAtFirstOtherNames) {
  Fail("192.0.2.1:1", "admin", 10);
  EXPECT_EQ(Pause("192.0.2.2:1", "admin"), 0s);
  EXPECT_EQ(Pause("192.0.2.1:1", "ada"), 0s);
}

TEST_F(LoginThrottleTest, TryingManyNamesSlowsTheAddressEvenAfterASuccess) {
  for (int i = 0; i < 21; ++i) Fail("192.0.2.1:1", std::to_string(i));
  Attempt(throttle_, "192.0.2.1:1", "mine").Succeed();
  EXPECT_EQ(Pause("192.0.2.1:1", "ada"), 250ms);
}

TEST_F(LoginThrottleTest, ASuccessOrAQuietQuarterHourClearsTheCount) {
  Fail("192.0.2.1:1", "admin", 5);
  Attempt(throttle_, "192.0.2.1:1", "admin").Succeed();
  EXPECT_EQ(Pause("192.0.2.1:1", "admin"), 0s);
  Fail("192.0.2.1:1", "admin", 5);
  now_ += 16min;
  Fail("192.0.2.1:1", "admin");
  EXPECT_EQ(Pause("192.0.2.1:1", "admin"), 0s);
}

TEST_F(LoginThrottleTest, AnIpv6NetworkIsOneSource) {
  Fail("[2001:db8::1]:1", "admin", 3);
  EXPECT_EQ(Pause("[2001:db8::2]:1", "admin"), 250ms);
  EXPECT_EQ(Pause("[2001:db8:0:1::1]:1", "admin"), 0s);
}

TEST_F(LoginThrottleTest, OneSourceCannotTakeEveryPlace) {
  const Attempt first(throttle_, "192.0.2.1:1", "a");
  {
    const Attempt second(throttle_, "192.0.2.1:2", "b");
    EXPECT_THROW(Pause("192.0.2.1:3", "c"), Error);
    EXPECT_EQ(Pause("192.0.2.2:1", "c"), 0s);
  }
  EXPECT_EQ(Pause("192.0.2.1:3", "c"), 0s);
}

}  // namespace
}  // namespace nexus::service
