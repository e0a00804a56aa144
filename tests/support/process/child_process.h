#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace nexus::test {

// A program whose output goes to a file. It ends with this object, or with the thread that made it.
class ChildProcess {
 public:
  ChildProcess(const std::vector<std::string>& words, std::filesystem::path log_file);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  pid_t pid() const { return pid_; }
  std::string log() const;
  bool HasEnded();
  // Throws, with its log, unless it exits with 0.
  void AwaitSuccess();
  // As `kill -9`. Throws, with its log, if it had ended by itself.
  void Kill();

 private:
  bool Reap(int options);

  std::filesystem::path log_file_;
  pid_t pid_ = 0;  // 0 once it has been reaped.
  int status_ = 0;
};

// A nexusd on a free loopback port.
class ServerProcess : public ChildProcess {
 public:
  ServerProcess(const std::filesystem::path& program, const std::filesystem::path& data_dir,
                const std::filesystem::path& log_file, std::vector<std::string> flags = {});

  // Waits until it serves; throws, with its log, if it does not.
  std::string AwaitAddress();
};

}  // namespace nexus::test
