#include <fcntl.h>
#include <unistd.h>

#include <exception>
#include <string>
#include <vector>

#include "base/error.h"
#include "client/cli/arguments/parser.h"
#include "client/cli/commands/invocation.h"
#include "client/cli/commands/root_command.h"
#include "client/cli/output/progress.h"
#include "proto/error_codec.h"
#include "proto/error_table.h"

namespace nexus::cli {
namespace {

// A closed standard stream would give its number to the next file or socket, and its data with it.
// Each is opened the wrong way round, so that using it still fails.
void ReserveStandardStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

int Fail(v1::ErrorCode code, const std::exception& error) {
  Note(error.what());
  return proto::MappingOf(code).exit_code;
}

int Main(const std::vector<std::string>& words) {
  ReserveStandardStreams();
  try {
    const Command root = RootCommand();
    ParsedCommandLine parsed = ParseCommandLine(root, words);
    Invocation invocation(std::move(parsed.arguments));
    invocation.printer().out().Write(parsed.reply);
    if (parsed.command != nullptr) parsed.command->run(invocation);
    invocation.printer().out().Commit();
    return 0;
  } catch (const Error& error) {
    return Fail(proto::EncodeErrorCode(error.code()), error);
  } catch (const std::exception& error) {
    return Fail(v1::ERROR_CODE_INTERNAL, error);
  }
}

}  // namespace
}  // namespace nexus::cli

int main(int argc, char** argv) { return nexus::cli::Main({argv + 1, argv + argc}); }
