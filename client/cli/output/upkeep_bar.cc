#include "client/cli/output/upkeep_bar.h"

#include <condition_variable>

#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

void ShowUpkeep(const std::stop_token& stop, const client::Client& client, const std::string& kind,
                const std::string& label) {
  constexpr std::chrono::milliseconds kInterval{100};
  constexpr uint64_t kSteps = 1000;
  ProgressBar bar(label, kSteps);
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never;
  try {
    while (!never.wait_for(lock, stop, kInterval, [&] { return stop.stop_requested(); })) {
      const v1::GetStatusResponse status = client.WithStopToken(stop).GetStatus();
      const v1::UpkeepJob* latest = nullptr;
      for (const v1::UpkeepJob& job : status.upkeep()) {
        if (job.kind().ends_with(kind)) latest = &job;
      }
      if (latest != nullptr) bar.MoveTo(static_cast<uint64_t>(latest->share_done() * kSteps));
    }
  } catch (const client::Error&) {
    return;  // The work itself will tell of any failure.
  }
}

}  // namespace

UpkeepBar::UpkeepBar(const client::Client& client, std::string kind, std::string label) {
  if (CanShowProgress())
    polling_ = std::jthread(ShowUpkeep, client, std::move(kind), std::move(label));
}

}  // namespace nexus::cli
