#pragma once

#include <memory>
#include <string>

namespace nexus::test {

// While it lives, the engine's log lines come here instead of standard output. It must outlive
// every database that was opened meanwhile.
class CapturedLog {
 public:
  CapturedLog();
  CapturedLog(const CapturedLog&) = delete;
  CapturedLog& operator=(const CapturedLog&) = delete;
  ~CapturedLog();

  // The latest lines.
  std::string Text() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace nexus::test
