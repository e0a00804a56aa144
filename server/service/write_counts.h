#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace nexus::service {

// For the metrics, over all databases. Usable from any thread.
struct WriteCounts {
  // How a concurrent transaction that had changes ended.
  enum class Outcome : uint8_t {
    kAlone,     // Nothing was committed while it ran.
    kRebased,   // Nothing that it had read was changed.
    kRerun,     // The server ran it again.
    kConflict,  // Its client has to.
  };
  static constexpr std::array kOutcomeNames = {"alone", "rebased", "rerun", "conflict"};

  void Note(Outcome outcome) {
    outcomes[static_cast<size_t>(outcome)].fetch_add(1, std::memory_order_relaxed);
  }

  std::array<std::atomic<uint64_t>, kOutcomeNames.size()> outcomes{};
  std::atomic<uint64_t> exclusive_transactions = 0;  // Explicit ones.
  std::atomic<uint64_t> writer_waits = 0;
  std::atomic<uint64_t> writer_wait_nanoseconds = 0;
};

}  // namespace nexus::service
