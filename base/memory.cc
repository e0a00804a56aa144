#include "base/memory.h"

#include <fcntl.h>
#include <unistd.h>

#include <malloc.h>
#include <sys/mman.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <memory>

#include "base/machine.h"
#include "base/per_process.h"

// Null in a program that does not link jemalloc.
extern "C" [[gnu::weak]] int mallctl(const char* name, void* old_value, size_t* old_size,
                                     void* new_value, size_t new_size);

namespace nexus {
namespace {

using MeasureClock = std::chrono::steady_clock;

std::atomic<uint64_t> memory_limit = kNoMemoryLimit;
std::atomic<uint64_t> measured_bytes = 0;
std::atomic<MeasureClock::time_point> measurement_expiry{};

// It stays open, as descriptors may run out.
struct MemoryStatistics {
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
};

uint64_t ReadResidentBytes() {
  const int file = PerProcess<MemoryStatistics>().file;
  std::array<char, 128> text{};
  const ssize_t size = std::max<ssize_t>(pread(file, text.data(), text.size(), 0), 0);
  const char* const begin = text.data();
  const char* const end = begin + size;
  uint64_t pages = 0;
  if (const char* space = std::find(begin, end, ' '); space != end) {
    std::from_chars(space + 1, end, pages);
  }
  return pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
}

// Less than the time that all cores would need to fill the memory up to the soft limit.
std::chrono::microseconds LifetimeOfMeasurement(uint64_t used_bytes) {
  constexpr uint64_t kBytesPerCoreAndMicrosecond = 4096;
  const uint64_t room = SoftMemoryLimit() - std::min(used_bytes, SoftMemoryLimit());
  const uint64_t filling = room / (UsableCores() * kBytesPerCoreAndMicrosecond);
  return std::chrono::microseconds(std::clamp<uint64_t>(filling, 200, 100'000));
}

const uint64_t* FindThreadCounter(const char* name) {
  static constexpr uint64_t kAbsent = 0;
  uint64_t* counter = nullptr;
  size_t size = sizeof(counter);
  const bool found =
      mallctl != nullptr && mallctl(name, static_cast<void*>(&counter), &size, nullptr, 0) == 0;
  return found ? counter : &kAbsent;
}

}  // namespace

void SetMemoryLimit(uint64_t bytes) {
  memory_limit = bytes;
  MeasureMemory();
}

uint64_t MemoryLimit() { return memory_limit.load(std::memory_order_relaxed); }

uint64_t MeasureMemory() {
  const uint64_t bytes = ReadResidentBytes();
  measured_bytes = bytes;
  measurement_expiry = MeasureClock::now() + LifetimeOfMeasurement(bytes);
  return bytes;
}

uint64_t MemoryInUse() {
  return MeasureClock::now() < measurement_expiry.load() ? measured_bytes.load() : MeasureMemory();
}

bool MemoryIsTight() { return measured_bytes.load(std::memory_order_relaxed) > SoftMemoryLimit(); }

void ReturnFreedMemory() {
  constexpr const char* kPurgeAllArenas = "arena.4096.purge";
  if (mallctl != nullptr) {
    mallctl(kPurgeAllArenas, nullptr, nullptr, nullptr, 0);
  } else {
    malloc_trim(0);
  }
}

void PreferHugePages(void* address, size_t bytes) {
  if (std::align(kHugePageBytes, kHugePageBytes, address, bytes) == nullptr) return;
  madvise(address, bytes / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
}

int64_t NetBytesAllocatedByThread() {
  thread_local const volatile uint64_t* const allocated = FindThreadCounter("thread.allocatedp");
  thread_local const volatile uint64_t* const freed = FindThreadCounter("thread.deallocatedp");
  return static_cast<int64_t>(*allocated - *freed);
}

uint64_t BatchBytes(uint64_t wanted) { return std::min(wanted, MemoryStepBytes()); }

Error OutOfMemory() {
  return Error(ErrorCode::kOverloaded,
               "The server has too little memory left for this under max_memory_bytes ({}). Try "
               "again later, or with less data at a time.",
               MemoryLimit())
      .Because("OutOfMemory");
}

}  // namespace nexus
