#include <pthread.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>

#include "config/loader.h"
#include "proto/error_table.h"
#include "server/server.h"
#include "server/service/operations/error_codec.h"

namespace nexus {
namespace {

config::Sources GatherSources(int argc, char** argv) {
  config::Sources sources;
  for (int i = 1; i < argc; ++i) sources.arguments.emplace_back(argv[i]);
  for (char** entry = environ; *entry != nullptr; ++entry) sources.environment.emplace_back(*entry);
  return sources;
}

void StartLogging(const config::Loaded& loaded) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("nexusd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v", spdlog::pattern_time_type::utc);
  spdlog::set_level(spdlog::level::from_str(loaded.settings.log_level));
  rpc::RouteLibraryLogs();
  spdlog::info("nexusd {} is starting{}.", NEXUS_VERSION,
               loaded.file ? ", with the settings in " + Quoted(loaded.file->string()) : "");
  for (const std::string& warning : loaded.warnings) spdlog::warn(warning);
}

// Threads inherit the mask, so this must come before the first of them.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

void Run(const config::Sources& sources) {
  const config::Loaded loaded = config::Load(sources);
  if (loaded.reply) return fmt::print("{}", *loaded.reply);

  // A closed log pipe or a file size limit must be a failed write, and not the end of the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t stop_signals = BlockStopSignals();
  StartLogging(loaded);

  Server server(loaded.settings);
  int signal = 0;
  sigwait(&stop_signals, &signal);
  spdlog::info("Stopping on {}.", signal == SIGTERM ? "SIGTERM" : "SIGINT");
  server.Stop();
  spdlog::info("Stopped.");
}

}  // namespace
}  // namespace nexus

int main(int argc, char** argv) {
  try {
    nexus::Run(nexus::GatherSources(argc, argv));
    return 0;
  } catch (...) {
    const nexus::Error error = nexus::CurrentError();
    std::fprintf(stderr, "nexusd: %s\n", error.what());
    return nexus::proto::MappingOf(nexus::service::EncodeErrorCode(error.code())).exit_code;
  }
}
