#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace nexus::bench {

// A nexusd on a free loopback port. It ends with this object, or with the thread that made it.
class ServerProcess {
 public:
  // Returns once it serves; throws, with its log, if it does not.
  ServerProcess(const std::filesystem::path& program, const std::filesystem::path& data_dir,
                const std::filesystem::path& log_file);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }

 private:
  pid_t pid_;
  std::string address_;
};

}  // namespace nexus::bench
