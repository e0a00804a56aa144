#include "client/cli/output/interrupt_guard.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <tuple>

namespace nexus::cli {
namespace {

std::atomic<const InterruptGuard*> innermost = nullptr;

}  // namespace

InterruptGuard::InterruptGuard(const std::string& outcome, std::string path_to_remove)
    : message_("\nInterrupted. " + outcome + '\n'),
      path_to_remove_(std::move(path_to_remove)),
      outer_(innermost.exchange(this)) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that the parent chose to ignore, as nohup does, stays ignored.
    if (std::signal(signal, Handle) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

InterruptGuard::~InterruptGuard() { innermost = outer_; }

void InterruptGuard::Handle(int signal) {
  for (const InterruptGuard* guard = innermost; guard != nullptr; guard = guard->outer_) {
    if (!guard->path_to_remove_.empty()) unlink(guard->path_to_remove_.c_str());
  }
  if (const InterruptGuard* guard = innermost) {
    std::ignore = write(STDERR_FILENO, guard->message_.data(), guard->message_.size());
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace nexus::cli
