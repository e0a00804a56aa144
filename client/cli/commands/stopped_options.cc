#include "client/cli/commands/stopped_options.h"

#include <cstdlib>

#include "base/bad_input.h"
#include "storage/recovery/stopped_database.h"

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

KeySource KeySourceOf(const Arguments& arguments) {
  if (!NamesKey(arguments))
    return {VariableOrEmpty("NEXUS_ENCRYPTION_KEY_FILE"),
            VariableOrEmpty("NEXUS_ENCRYPTION_KEY_COMMAND")};
  return {arguments.Last(kKeyFile).value_or(""), arguments.Last(kKeyCommand).value_or("")};
}

std::optional<std::string> DataDirOf(const Arguments& arguments) {
  std::optional<std::string> directory = arguments.Last("--data-dir");
  if (directory && directory->empty()) throw BadInput("--data-dir is empty.");
  if (!directory && NamesKey(arguments))
    throw BadInput("A key is of use only with --data-dir: a server has its own.");
  return directory;
}

DatabaseOptions OptionsToOpen(const std::string& directory, const KeySource& key) {
  // Opening a directory that has no database would make one.
  static_cast<void>(StoppedDatabase(NativeFileSystem(), directory, key));
  return {.directory = directory,
          .cache_size_bytes = uint64_t{256} << 20,
          // The server's settings are not known.
          .wal_retention = std::chrono::years(100),
          .wal_retention_bytes = UINT64_MAX,
          .compaction_dead_percent = 0,
          .encryption_key = key};
}

}  // namespace nexus::cli
