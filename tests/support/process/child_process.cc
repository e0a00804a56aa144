#include "tests/support/process/child_process.h"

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

namespace nexus::test {
namespace {

std::vector<std::string> ServerWords(const std::string& program, const std::string& data_dir,
                                     std::vector<std::string> flags) {
  flags.insert(flags.begin(), {program, "--data-dir", data_dir, "--grpc-listen=127.0.0.1:0",
                               "--bolt-listen=off", "--http-listen=off", "--log-level=info"});
  return flags;
}

}  // namespace

ChildProcess::ChildProcess(const std::vector<std::string>& words, std::filesystem::path log_file)
    : log_file_(std::move(log_file)) {
  std::vector<char*> arguments;
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const int log = open(log_file_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (log < 0) throw std::system_error(errno, std::generic_category(), log_file_.string());
  pid_ = fork();
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    execv(arguments[0], arguments.data());
    perror(arguments[0]);
    _exit(1);
  }
  const int cause = errno;
  close(log);
  if (pid_ < 0) throw std::system_error(cause, std::generic_category(), "fork");
}

ChildProcess::~ChildProcess() {
  if (pid_ == 0) return;
  kill(pid_, SIGTERM);
  Reap(0);
}

std::string ChildProcess::log() const {
  std::ifstream file(log_file_);
  return {std::istreambuf_iterator<char>(file), {}};
}

bool ChildProcess::HasEnded() { return Reap(WNOHANG); }

void ChildProcess::AwaitSuccess() {
  Reap(0);
  if (status_ != 0) throw std::runtime_error("A program failed:\n" + log());
}

void ChildProcess::Kill() {
  if (pid_ != 0) kill(pid_, SIGKILL);
  Reap(0);
  if (!WIFSIGNALED(status_) || WTERMSIG(status_) != SIGKILL)
    throw std::runtime_error("A program ended by itself:\n" + log());
}

bool ChildProcess::Reap(int options) {
  if (pid_ != 0 && waitpid(pid_, &status_, options) == pid_) pid_ = 0;
  return pid_ == 0;
}

ServerProcess::ServerProcess(const std::filesystem::path& program,
                             const std::filesystem::path& data_dir,
                             const std::filesystem::path& log_file, std::vector<std::string> flags)
    : ChildProcess(ServerWords(program, data_dir, std::move(flags)), log_file) {}

std::string ServerProcess::AwaitAddress() {
  constexpr std::string_view kReady = "Serving gRPC on ";
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!HasEnded() && std::chrono::steady_clock::now() < deadline) {
    const std::string text = log();
    const size_t line = text.find(kReady);
    const size_t end = text.find('\n', line);
    if (end != std::string::npos) return text.substr(line, end - line).substr(kReady.size());
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  throw std::runtime_error("The server did not start:\n" + log());
}

}  // namespace nexus::test
