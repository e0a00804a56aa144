#include "server/main/systemd.h"

#include <fmt/format.h>
#include <systemd/sd-daemon.h>
#include "base/mutex.h"

namespace nexus::systemd {
namespace {

using std::chrono::microseconds;

constexpr std::chrono::seconds kExtensionInterval{5};
constexpr microseconds kExtension = std::chrono::seconds(60);

void Notify(const std::string& lines) { sd_notify(/*unset_environment=*/0, lines.c_str()); }

void ExtendStart(const std::stop_token& stop) {
  do {
    Notify(fmt::format("STATUS=Opening the database\nEXTEND_TIMEOUT_USEC={}", kExtension.count()));
  } while (SleepUnlessStopped(stop, kExtensionInterval));
}

}  // namespace

Starting::Starting() : thread_(ExtendStart) {}

void NotifyReady() { Notify("READY=1\nSTATUS=Serving"); }

void NotifyReloading() {
  // On Linux, steady_clock is CLOCK_MONOTONIC.
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  Notify(
      fmt::format("RELOADING=1\nMONOTONIC_USEC={}", std::chrono::floor<microseconds>(now).count()));
}

void NotifyStopping() { Notify("STOPPING=1\nSTATUS=Writing the last checkpoint"); }

}  // namespace nexus::systemd
