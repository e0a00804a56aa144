// What goes to standard error: notes, and a progress bar if it is a terminal.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace nexus::cli {

bool CanShowProgress();

// Writes a message of one or more lines, in the place of any bar.
void Note(std::string_view message);

// Drawn only once the work has taken long enough to wonder about, and erased at its end.
class ProgressBar {
 public:
  // `label` is ASCII.
  ProgressBar(std::string label, uint64_t total);
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar();

  void Advance(uint64_t amount);
  // For work that reports its state, which may also go back.
  void MoveTo(uint64_t done);
  // Names a new stage of the same work.
  void Relabel(std::string label);

 private:
  using Clock = std::chrono::steady_clock;

  void Draw();

  std::string label_;
  uint64_t total_;
  uint64_t done_ = 0;
  bool enabled_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point drawn_ = start_;
};

}  // namespace nexus::cli
