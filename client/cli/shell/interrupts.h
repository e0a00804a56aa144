#pragma once

#include <functional>
#include <thread>

#include "base/descriptor.h"

namespace nexus::cli {

// While it lives, Ctrl-C is an event to wait for, and does not end the process. At most one may
// live.
class Interrupts {
 public:
  Interrupts();
  Interrupts(const Interrupts&) = delete;
  ~Interrupts();

  // Waits until `descriptor` can be read and returns true, or for Ctrl-C and returns false.
  bool AwaitReadable(int descriptor) const;

  // While it lives, a thread of its own calls `action` at each Ctrl-C.
  class Watch {
   public:
    Watch(const Interrupts& interrupts, std::function<void()> action);
    ~Watch();

   private:
    Descriptor end_;
    std::jthread thread_;
  };

 private:
  Descriptor event_;
  void (*outer_handler_)(int);
};

}  // namespace nexus::cli
