#pragma once

#include <string>
#include <thread>

#include "client/cpp/client.h"

namespace nexus::cli {

// While it lives, a terminal shows how far the server has come with its latest upkeep of one kind.
// Nothing else may be written to standard error meanwhile.
class UpkeepBar {
 public:
  // `kind` is the end of a v1::UpkeepJob's.
  UpkeepBar(const client::Client& client, std::string kind, std::string label);

 private:
  std::jthread polling_;
};

}  // namespace nexus::cli
