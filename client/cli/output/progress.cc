#include "client/cli/output/progress.h"

#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "base/text/printable.h"

namespace nexus::cli {
namespace {

constexpr std::chrono::milliseconds kRedrawInterval(100);
constexpr std::string_view kEraseLine = "\r\x1b[K";
constexpr size_t kBarColumns = 30;

bool bar_is_showing = false;

void WriteOverBar(std::string_view text) {
  const std::string bytes = fmt::format("{}{}", bar_is_showing ? kEraseLine : "", text);
  std::fwrite(bytes.data(), 1, bytes.size(), stderr);
  bar_is_showing = false;
}

size_t TerminalColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

bool CanShowProgress() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void Note(std::string_view message) {
  std::string text;
  for (const auto line : absl::StrSplit(std::string(message), '\n')) {
    text += Printable({line.data(), line.size()}) + '\n';
  }
  WriteOverBar(text);
}

ProgressBar::ProgressBar(std::string label, uint64_t total)
    : label_(std::move(label)), total_(total), enabled_(CanShowProgress()) {}

ProgressBar::~ProgressBar() { WriteOverBar(""); }

void ProgressBar::Advance(uint64_t amount) { MoveTo(done_ + amount); }

void ProgressBar::MoveTo(uint64_t done) {
  done_ = done;
  if (enabled_ && Clock::now() - drawn_ >= kRedrawInterval) Draw();
}

void ProgressBar::Relabel(std::string label) {
  label_ = std::move(label);
  if (bar_is_showing) Draw();
}

void ProgressBar::Draw() {
  drawn_ = Clock::now();
  const double share =
      done_ >= total_ ? 1 : static_cast<double>(done_) / static_cast<double>(total_);
  std::string line = fmt::format("{} [{:<{}}] {:3.0f}%", label_,
                                 std::string(static_cast<size_t>(share * kBarColumns), '#'),
                                 kBarColumns, share * 100);
  if (share > 0 && share < 1) {
    const double elapsed = std::chrono::duration<double>(drawn_ - start_).count();
    line += fmt::format(", {:.0f} s left", elapsed / share - elapsed);
  }
  // A line that wraps cannot be erased.
  line.resize(std::min(line.size(), TerminalColumns() - 1));
  WriteOverBar(line);
  bar_is_showing = true;
}

}  // namespace nexus::cli
