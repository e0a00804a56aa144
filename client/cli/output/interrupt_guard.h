#pragma once

#include <string>

namespace nexus::cli {

// While it lives, Ctrl-C, SIGTERM and SIGHUP remove a file and say what became of the work before
// they end the process. The server rolls back when the connection closes. Guards may nest:
// the innermost speaks, and each removes its file.
class InterruptGuard {
 public:
  explicit InterruptGuard(const std::string& outcome, std::string path_to_remove = "");
  InterruptGuard(const InterruptGuard&) = delete;
  ~InterruptGuard();

 private:
  static void Handle(int signal);

  std::string message_;
  std::string path_to_remove_;
  const InterruptGuard* outer_;
};

}  // namespace nexus::cli
