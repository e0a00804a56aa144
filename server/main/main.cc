#include <pthread.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "base/error_table.h"
#include "base/thread_stack.h"
#include "config/loader.h"
#include "server/daemon.h"
#include "server/logging/logging.h"
#include "server/main/systemd.h"
#include "server/offline/offline.h"

namespace nexus {
namespace {

config::Sources GatherSources(int argc, char** argv) {
  config::Sources sources;
  for (int i = 1; i < argc; ++i) sources.arguments.emplace_back(argv[i]);
  for (char** entry = environ; *entry != nullptr; ++entry) sources.environment.emplace_back(*entry);
  return sources;
}

// Threads inherit the mask, so this must come before the first of them.
sigset_t BlockAwaitedSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// Parsing a query takes about 9 KiB of stack for each level of nesting, and a sanitizer several
// times that. The default follows `ulimit -s`, and can be as low as 2 MiB.
constexpr size_t kStackBytes = size_t{64} << 20;

// Each connection takes a descriptor, and the usual soft limit is only 1,024.
void RaiseOpenFileLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

// Sets `logs_json` once standard error is a JSON log, which a failure must then keep to.
void Run(const config::Sources& sources, bool& logs_json) {
  const config::Loaded loaded = config::Load(sources);
  if (loaded.reply) return fmt::print("{}", *loaded.reply);

  // A closed log pipe or a file size limit must be a failed write, and not the end of the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t signals = BlockAwaitedSignals();
  RequireThreadStacks(kStackBytes);
  RaiseOpenFileLimit();
  StartLogging(loaded.settings);
  logs_json = loaded.settings.log_format == "json" && loaded.settings.log_level != "off";
  spdlog::info("nexusd {} is starting{}.", NEXUS_VERSION,
               loaded.file ? ", with the settings in " + Quoted(loaded.file->string()) : "");
  for (const std::string& warning : loaded.warnings) spdlog::warn(warning);

  std::optional<systemd::Starting> starting(std::in_place);
  Daemon server(loaded.settings);
  starting.reset();
  int signal = 0;
  for (;;) {
    systemd::NotifyReady();
    sigwait(&signals, &signal);
    if (signal != SIGHUP) break;
    systemd::NotifyReloading();
    server.ReloadCertificates();
  }
  systemd::NotifyStopping();
  spdlog::info("Stopping on {}.", signal == SIGTERM ? "SIGTERM" : "SIGINT");
  server.Stop();
  spdlog::info("Stopped.");
}

// A key service that is down may come back, unlike a wrong key, so it is worth a restart.
int ExitCodeOf(const Error& error) {
  const bool may_pass = error.reason() == "KeyCommandFailed";
  const ErrorCode code = may_pass ? ErrorCode::kUnavailable : error.code();
  return InfoOf(code).exit_code;
}

}  // namespace
}  // namespace nexus

int main(int argc, char** argv) {
  bool logs_json = false;
  try {
    if (argc == 2 && std::string_view(argv[1]).starts_with(nexus::offline::kFlag)) {
      nexus::offline::Serve(argv[1] + nexus::offline::kFlag.size());
    } else {
      nexus::Run(nexus::GatherSources(argc, argv), logs_json);
    }
    return 0;
  } catch (...) {
    const nexus::Error error = nexus::CurrentError();
    if (logs_json) {
      spdlog::critical("{}", error.what());
    } else {
      std::fprintf(stderr, "nexusd: %s\n", error.what());
    }
    return nexus::ExitCodeOf(error);
  }
}
