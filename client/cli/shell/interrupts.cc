#include "client/cli/shell/interrupts.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <atomic>
#include <cerrno>
#include <csignal>

#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

std::atomic<int> interrupt_event = -1;

Descriptor NewEvent() {
  Descriptor event(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!event) throw formats::SystemError("watch for", "Ctrl-C");
  return event;
}

// It may run in any thread, gRPC's among them.
void Handle(int) {
  const int outer_errno = errno;
  eventfd_write(interrupt_event, 1);
  errno = outer_errno;
}

}  // namespace

Interrupts::Interrupts() : event_(NewEvent()) {
  interrupt_event = event_.get();
  outer_handler_ = std::signal(SIGINT, Handle);
}

Interrupts::~Interrupts() { std::signal(SIGINT, outer_handler_); }

bool Interrupts::AwaitReadable(int descriptor) const {
  pollfd watched[] = {{event_.get(), POLLIN, 0}, {descriptor, POLLIN, 0}};
  while (poll(watched, std::size(watched), -1) < 0 && errno == EINTR) {
  }
  eventfd_t count = 0;
  return eventfd_read(event_.get(), &count) != 0;
}

Interrupts::Watch::Watch(const Interrupts& interrupts, std::function<void()> action)
    : end_(NewEvent()), thread_([this, &interrupts, action = std::move(action)] {
        while (!interrupts.AwaitReadable(end_.get())) action();
      }) {}

Interrupts::Watch::~Watch() { eventfd_write(end_.get(), 1); }

}  // namespace nexus::cli
