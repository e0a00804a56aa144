#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace nexus {

// Where one part of long work reports how far it has come. The default one reports to nobody.
class Progress {
 public:
  Progress() = default;
  // `share_done` runs from 0 to 1, and must outlive it.
  explicit Progress(std::atomic<double>& share_done) : share_done_(&share_done) {}

  // For the stretch of this part between two shares of it.
  Progress Part(double from, double to) const {
    Progress part = *this;
    part.from_ = from_ + from * width_;
    part.width_ = (to - from) * width_;
    return part;
  }

  void Report(uint64_t done, uint64_t total) const {
    if (share_done_ == nullptr || total == 0) return;
    const double share = std::min(1.0, static_cast<double>(done) / static_cast<double>(total));
    share_done_->store(from_ + share * width_, std::memory_order_relaxed);
  }

 private:
  std::atomic<double>* share_done_ = nullptr;
  double from_ = 0;
  double width_ = 1;
};

}  // namespace nexus
