#include "tests/bench/rpc/server_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace nexus::bench {
namespace {

pid_t Spawn(const std::filesystem::path& program, const std::filesystem::path& data_dir,
            const std::filesystem::path& log_file) {
  const int log = open(log_file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (log < 0) throw std::system_error(errno, std::generic_category(), log_file.string());
  const pid_t pid = fork();
  if (pid == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(log, STDERR_FILENO);
    execl(program.c_str(), program.c_str(), "--data-dir", data_dir.c_str(),
          "--grpc-listen=127.0.0.1:0", "--http-listen=off", "--log-level=info", nullptr);
    perror(program.c_str());
    _exit(1);
  }
  const int cause = errno;
  close(log);
  if (pid < 0) throw std::system_error(cause, std::generic_category(), "fork");
  return pid;
}

}  // namespace

ServerProcess::ServerProcess(const std::filesystem::path& program,
                             const std::filesystem::path& data_dir,
                             const std::filesystem::path& log_file)
    : pid_(Spawn(program, data_dir, log_file)) {
  constexpr std::string_view kReady = "Serving gRPC on ";
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (address_.empty()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    if (std::chrono::steady_clock::now() > deadline) kill(pid_, SIGKILL);
    const bool has_ended = waitpid(pid_, nullptr, WNOHANG) == pid_;
    std::ifstream file(log_file);
    const std::string log(std::istreambuf_iterator<char>(file), {});
    if (has_ended) throw std::runtime_error("The server did not start:\n" + log);
    const size_t line = log.find(kReady);
    const size_t end = log.find('\n', line);
    if (end != std::string::npos) address_ = log.substr(line, end - line).substr(kReady.size());
  }
}

ServerProcess::~ServerProcess() {
  kill(pid_, SIGTERM);
  waitpid(pid_, nullptr, 0);
}

}  // namespace nexus::bench
