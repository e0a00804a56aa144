#include "storage/page/frame_pool.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <random>

namespace nexus::test {
namespace {

// A real kernel with such pages rounds a release up to whole ones. Here a frame that was released
// shows it by being zeros, so one that is not must share its system page with a frame in use.
TEST(FramePoolTest, ReleasesOnlySystemPagesInWhichEveryFrameIsFree) {
  for (const uint64_t system_page_bytes : {4096, 16'384, 65'536}) {
    if (std::cmp_less(system_page_bytes, sysconf(_SC_PAGESIZE))) continue;
    FramePool pool(0, system_page_bytes);
    std::vector<char*> frames(1024);
    for (char*& frame : frames) std::memset(frame = pool.Take(), 1, kPageBytes);
    std::shuffle(frames.begin(), frames.end(), std::mt19937(1));
    const std::span<char*> kept = std::span(frames).first(100);
    for (char* frame : std::span(frames).subspan(kept.size())) pool.Give(frame);
    pool.Trim();

    const auto system_page_of = [&](const char* frame) {
      return reinterpret_cast<uintptr_t>(frame) / system_page_bytes;
    };
    for (const char* frame : kept) EXPECT_EQ(frame[0] + frame[kPageBytes - 1], 2);
    for (size_t i = kept.size(); i < frames.size(); ++i) {
      const char* frame = pool.Take();
      const bool has_neighbor = std::ranges::count(kept, system_page_of(frame), system_page_of) > 0;
      ASSERT_EQ(frame[0], has_neighbor ? 1 : 0) << system_page_bytes;
    }
  }
}

}  // namespace
}  // namespace nexus::test
