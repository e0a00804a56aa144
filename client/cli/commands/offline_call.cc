#include "client/cli/commands/offline_call.h"

#include <fcntl.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/text/printable.h"
#include "client/cli/output/progress.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

// The child process. A signal that ends the CLI ends the child first, so that the database's lock
// is free by the time that the CLI has exited. There is one at a time.
class OfflineProcess {
 public:
  // It inherits the open files, as a key file may be /dev/stdin or /dev/fd/63.
  OfflineProcess(const std::string& program, int socket) {
    const std::string flag = fmt::format("--offline={}", socket);
    const char* words[] = {program.c_str(), flag.c_str(), nullptr};
    pid_t child = 0;
    if (const int failure =
            posix_spawnp(&child, words[0], nullptr, nullptr, const_cast<char**>(words), environ)) {
      throw Error(
          ErrorCode::kUnavailable,
          "This command needs nexusd {}, and cannot run {}: {}. Install it beside nexus, or "
          "on the PATH.",
          NEXUS_VERSION, Printable(program), std::generic_category().message(failure));
    }
    pid_ = child;
    for (size_t i = 0; i < kSignals.size(); ++i) {
      outer_handlers_[i] = std::signal(kSignals[i], Handle);
      if (outer_handlers_[i] == SIG_IGN) std::signal(kSignals[i], SIG_IGN);
    }
  }
  OfflineProcess(const OfflineProcess&) = delete;
  ~OfflineProcess() { Kill(); }

  // Returns the status, as waitpid gives it.
  static int Wait() {
    int status = 0;
    while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
    }
    pid_ = 0;
    for (size_t i = 0; i < kSignals.size(); ++i) std::signal(kSignals[i], outer_handlers_[i]);
    return status;
  }

 private:
  static constexpr std::array kSignals = {SIGINT, SIGTERM, SIGHUP};

  static void Kill() {
    const pid_t child = pid_;
    if (child == 0) return;
    kill(child, SIGKILL);
    Wait();
  }

  static void Handle(int signal) {
    Kill();
    std::raise(signal);
  }

  static inline std::atomic<pid_t> pid_ = 0;
  static inline std::array<void (*)(int), kSignals.size()> outer_handlers_{};
};

std::string FindNexusd() {
  std::error_code unknown;
  const auto own_path = std::filesystem::read_symlink("/proc/self/exe", unknown);
  const auto beside = own_path.parent_path() / "nexusd";
  return !unknown && access(beside.c_str(), X_OK) == 0 ? beside.native() : "nexusd";
}

void SendRequest(const Descriptor& socket, const offline::Request& request) {
  const std::string bytes = request.SerializeAsString();
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t count = send(socket.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) throw formats::SystemError("write to", "nexusd");
    if (count > 0) rest.remove_prefix(count);
  }
  shutdown(socket.get(), SHUT_WR);
}

}  // namespace

offline::Reply CallOffline(const offline::Request& request) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) throw formats::SystemError("run", "nexusd");
  const Descriptor socket(ends[0]);
  Descriptor other_end(ends[1]);
  fcntl(socket.get(), F_SETFD, FD_CLOEXEC);
  const std::string program = FindNexusd();
  const OfflineProcess process(program, other_end.get());
  other_end = Descriptor();

  google::protobuf::io::FileInputStream replies(socket.get());
  offline::Reply reply;
  const auto receive = [&] {
    reply.Clear();
    return google::protobuf::util::ParseDelimitedFromZeroCopyStream(&reply, &replies, nullptr);
  };
  if (!receive() || reply.version() != NEXUS_VERSION) {
    throw Error(
        ErrorCode::kUnavailable,
        "This command needs nexusd {}, and {} is {}. Install both programs from one release.",
        NEXUS_VERSION, Printable(program),
        reply.has_version() ? "version " + Printable(reply.version())
                            : "another version, or cannot start");
  }
  SendRequest(socket, request);
  bool has_reply = receive();
  for (; has_reply && reply.has_note(); has_reply = receive()) Note(reply.note());
  const int status = OfflineProcess::Wait();
  if (!has_reply) {
    throw Error(ErrorCode::kInternal, "nexusd {} before it had finished. Run the command again.",
                WIFSIGNALED(status) ? fmt::format("died of signal {}", WTERMSIG(status))
                                    : fmt::format("exited with {}", WEXITSTATUS(status)));
  }
  if (reply.has_failure()) {
    throw Error(static_cast<ErrorCode>(reply.failure().code()), "{}", reply.failure().message());
  }
  return reply;
}

}  // namespace nexus::cli
