// What the service manager is told, by sd_notify. Without NOTIFY_SOCKET none of it does anything.
#pragma once

#include <thread>

namespace nexus::systemd {

// For as long as it lives, the start does not time out: recovery takes as long as the WAL needs.
class Starting {
 public:
  Starting();

 private:
  std::jthread thread_;
};

void NotifyReady();
// NotifyReady must follow.
void NotifyReloading();
void NotifyStopping();

}  // namespace nexus::systemd
