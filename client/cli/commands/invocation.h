#pragma once

#include <optional>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "client/cli/output/printer.h"
#include "client/cpp/client.h"

namespace nexus::cli {

// What a command runs with.
class Invocation {
 public:
  explicit Invocation(Arguments arguments);

  const Arguments& arguments() const { return arguments_; }
  Printer& printer() { return printer_; }
  // Made at the first use, as some commands need no server.
  client::Client& client();

 private:
  Arguments arguments_;
  Printer printer_;
  client::Timeout timeout_;
  std::optional<client::Client> client_;
};

}  // namespace nexus::cli
