#include "client/cli/commands/stopped_options.h"

#include <cstdlib>

#include "base/bad_input.h"

namespace nexus::cli {
namespace {

constexpr const char* kKeyFile = "--encryption-key-file";
constexpr const char* kKeyCommand = "--encryption-key-command";

bool NamesKey(const Arguments& arguments) {
  return arguments.Last(kKeyFile) || arguments.Last(kKeyCommand);
}

std::string VariableOrEmpty(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? text : "";
}

}  // namespace

std::vector<Option> StoppedOptions(std::string data_dir_help, bool data_dir_is_required) {
  return {
      {.name = "--data-dir",
       .value = "DIR",
       .help = std::move(data_dir_help),
       .required = data_dir_is_required,
       .is_path = true},
      {.name = kKeyFile, .value = "FILE", .help = "The keys of encrypted files", .is_path = true},
      {.name = kKeyCommand, .value = "COMMAND", .help = "A shell command that prints them"}};
}

offline::Request OfflineRequest(const Arguments& arguments, const std::string& directory) {
  offline::Request request;
  request.set_directory(directory);
  if (NamesKey(arguments)) {
    request.set_key_file(arguments.Last(kKeyFile).value_or(""));
    request.set_key_command(arguments.Last(kKeyCommand).value_or(""));
  } else {
    request.set_key_file(VariableOrEmpty("NEXUS_ENCRYPTION_KEY_FILE"));
    request.set_key_command(VariableOrEmpty("NEXUS_ENCRYPTION_KEY_COMMAND"));
  }
  return request;
}

std::optional<std::string> DataDirOf(const Arguments& arguments) {
  std::optional<std::string> directory = arguments.Last("--data-dir");
  if (directory && directory->empty()) throw BadInput("--data-dir is empty.");
  if (directory && arguments.Last("--database")) {
    throw BadInput(
        "--database is for a running server. With --data-dir, name the database's own "
        "directory, which SHOW DATABASES YIELD name, directory shows.");
  }
  if (!directory && NamesKey(arguments))
    throw BadInput("A key is of use only with --data-dir: a server has its own.");
  return directory;
}

}  // namespace nexus::cli
