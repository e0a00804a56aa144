#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace nexus::bench {

struct Request {
  using Parameter = std::pair<std::string_view, std::variant<int64_t, std::string_view>>;

  std::string_view text;
  bool writes = false;
  std::vector<Parameter> parameters;
};

// Each value as JSON.
using Answer = std::vector<std::vector<std::string>>;

// One connection to a server. A failure is an exception.
class Session {
 public:
  virtual ~Session() = default;
  // Reads the whole answer, and keeps it if given where.
  virtual void Run(const Request& request, Answer* answer) = 0;
};

std::unique_ptr<Session> OpenBolt(std::string_view uri);
std::unique_ptr<Session> OpenFalkor(std::string_view host_and_port);

}  // namespace nexus::bench
