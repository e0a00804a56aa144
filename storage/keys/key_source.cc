#include "storage/keys/key_source.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <fcntl.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "base/error.h"
#include "storage/keys/key_cache.h"

namespace nexus {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t kMaxTextBytes = size_t{64} << 10;
constexpr std::chrono::seconds kPatience{30};

[[noreturn]] void Fail(std::string_view source, std::string_view why) {
  throw Error(ErrorCode::kWrongKey, "Cannot get the encryption key from {}: {}.", source, why);
}

void Check(std::string_view source, bool succeeded, int error_number = errno) {
  if (!succeeded) Fail(source, std::generic_category().message(error_number));
}

// Never moves in memory, so that wiping it leaves no copy.
struct SecretText {
  SecretText() = default;
  SecretText(const SecretText&) = delete;
  ~SecretText() { OPENSSL_cleanse(bytes.data(), bytes.size()); }

  void ReadAll(int descriptor, std::string_view source) {
    for (const auto end = Clock::now() + kPatience; size < bytes.size();) {
      pollfd wanted{descriptor, POLLIN};
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(end - Clock::now()).count();
      const int ready = left > 0 ? poll(&wanted, 1, static_cast<int>(left)) : 0;
      if (ready == 0) Fail(source, fmt::format("it took more than {} s", kPatience.count()));
      const ssize_t count = ready < 0 ? -1 : read(descriptor, &bytes[size], bytes.size() - size);
      if (count == 0) return;
      Check(source, count > 0 || errno == EINTR || errno == EAGAIN);
      size += std::max<ssize_t>(count, 0);
    }
    Fail(source, "it is far too long");
  }

  std::vector<char> bytes = std::vector<char>(kMaxTextBytes);
  size_t size = 0;
};

void ReadFile(const std::filesystem::path& path, std::string_view source, SecretText& text) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  Check(source, descriptor >= 0);
  const absl::Cleanup closer = [&] { close(descriptor); };
  text.ReadAll(descriptor, source);
}

// In a process group of its own, with no signal blocked.
pid_t Spawn(const std::string& command, int output, std::string_view source) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
  const char* words[] = {"sh", "-c", command.c_str(), nullptr};
  pid_t child = 0;
  const int failure =
      posix_spawn(&child, "/bin/sh", &actions, &attributes, const_cast<char**>(words), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  Check(source, failure == 0, failure);
  return child;
}

void RunCommand(const std::string& command, std::string_view source, SecretText& text) try {
  int ends[2];
  const bool piped = pipe2(ends, O_CLOEXEC) == 0;
  Check(source, piped);
  const absl::Cleanup closer = [&] { close(ends[0]); };
  const pid_t child = [&] {
    const absl::Cleanup writer_closer = [&] { close(ends[1]); };
    return Spawn(command, ends[1], source);
  }();
  int status = 0;
  const auto reap = [&] {
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
  };
  try {
    text.ReadAll(ends[0], source);
  } catch (...) {
    kill(-child, SIGKILL);
    reap();
    throw;
  }
  reap();
  if (WIFSIGNALED(status)) Fail(source, fmt::format("it died of signal {}", WTERMSIG(status)));
  if (status != 0) Fail(source, fmt::format("it exited with {}", WEXITSTATUS(status)));
  // A pipeline hides the failure of all but its last command.
  if (text.size < 2) Fail(source, "it gives no key. `openssl rand -hex 32` makes one");
} catch (const Error& failure) {
  throw Error(failure).Because("KeyCommandFailed");
}

std::optional<Key> ParseKey(absl::string_view line) {
  Key key;
  std::string bytes;
  if (line.size() == 2 * key.bytes.size() && std::ranges::all_of(line, absl::ascii_isxdigit)) {
    bytes = absl::HexStringToBytes(line);
  } else if (!absl::Base64Unescape(line, &bytes) || bytes.size() != key.bytes.size()) {
    return std::nullopt;
  }
  std::ranges::copy(bytes, key.bytes.begin());
  OPENSSL_cleanse(bytes.data(), bytes.size());
  return key;
}

}  // namespace

void KeyCache::Refresh() {
  std::vector<Key> keys = FetchKeys(source_);
  const MutexLock lock(mutex_);
  for (const Key& earlier : keys_) {
    if (std::ranges::count(keys, earlier.bytes, &Key::bytes) == 0) keys.push_back(earlier);
  }
  keys_ = std::move(keys);
}

std::vector<Key> FetchKeys(const KeySource& origin) {
  if (origin.empty()) return {};
  const auto& [file, command, cache] = origin;
  if (cache) return cache->keys();
  if (!file.empty() && !command.empty()) Fail("both a file and a command", "name only one");
  // A command may hold a secret of its own.
  const std::string source = file.empty() ? "the key command" : Quoted(file.string());
  SecretText text;
  file.empty() ? RunCommand(command, source, text) : ReadFile(file, source, text);

  std::vector<Key> keys;
  int number = 0;
  const absl::string_view all = absl::StripPrefix({text.bytes.data(), text.size}, "\xEF\xBB\xBF");
  for (absl::string_view line : absl::StrSplit(all, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    const std::optional<Key> key = ParseKey(line);
    if (!key) {
      Fail(source, fmt::format("line {} is not 32 bytes in hexadecimal or Base64, as plain ASCII. "
                               "`openssl rand -hex 32` makes a key",
                               number));
    }
    keys.push_back(*key);
  }
  if (keys.empty()) Fail(source, "it gives no key. `openssl rand -hex 32` makes one");
  return keys;
}

}  // namespace nexus
