#include "config/loader.h"

#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <map>

#include "base/error.h"
#include "base/text/spelling.h"
#include "config/command_line.h"

namespace nexus::config {
namespace {

constexpr std::string_view kConfigVariable = "NEXUS_CONFIG";

// Variables that are not settings: the loader's own, the command-line client's and the tests'.
constexpr auto kOtherVariables = std::to_array<std::string_view>(
    {kConfigVariable, "NEXUS_SERVER", "NEXUS_USER", "NEXUS_PASSWORD_FILE", "NEXUS_TOKEN",
     "NEXUS_TOKEN_FILE", "NEXUS_TLS", "NEXUS_TLS_CA", "NEXUS_TLS_CERT", "NEXUS_TLS_KEY",
     "NEXUS_TLS_SERVER_NAME", "NEXUS_TEST_DATA", "NEXUS_BIN_DIR"});

// The edits that turn `typed` into `key`. Letters added at the end are nearly free, because people
// leave off a suffix such as "_bytes".
size_t Distance(std::string_view typed, std::string_view key) {
  const EditCounts edits = CountEdits(typed, key);
  return std::min(edits.to_whole, edits.to_any_prefix + 1);
}

const Setting& Nearest(std::string_view name) {
  std::string typed;
  for (const unsigned char letter : name) {
    typed += letter == '-' ? '_' : static_cast<char>(std::tolower(letter));
  }
  return *std::ranges::min_element(
      AllSettings(), {}, [&](const Setting& setting) { return Distance(typed, setting.key); });
}

void Assign(Settings& settings, const Setting& setting, std::string_view text,
            std::string_view place) {
  try {
    setting.Assign(settings, text);
  } catch (const Error& error) {
    throw Error(error.code(), "{}: {}.", place, error.what());
  }
}

toml::table ReadToml(const std::filesystem::path& file) {
  if (std::error_code ignored;
      !std::filesystem::exists(file, ignored) || std::filesystem::is_directory(file, ignored)) {
    throw Error(ErrorCode::kInvalidArgument, "There is no settings file at {}.",
                Quoted(file.string()));
  }
  try {
    return toml::parse_file(file.string());
  } catch (const toml::parse_error& error) {
    throw Error(ErrorCode::kInvalidArgument, "{}, line {}: {}.", file.string(),
                error.source().begin.line, error.description());
  }
}

void ApplyFile(const std::filesystem::path& file, Settings& settings) {
  for (const auto& [key, node] : ReadToml(file)) {
    const std::string place = fmt::format("{}, line {}", file.string(), key.source().begin.line);
    if (node.is_table()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "{}: {} is a section, and settings have none. Put each key at the top level.",
                  place, Quoted(key.str()));
    }
    const auto setting = std::ranges::find(AllSettings(), key.str(), &Setting::key);
    if (setting == AllSettings().end()) {
      throw Error(ErrorCode::kInvalidArgument, "{}: there is no setting {}. Did you mean {}?",
                  place, Quoted(key.str()), Nearest(key.str()).key);
    }
    if (node.is_boolean() && setting->value_kind == "BOOLEAN") {
      setting->Assign(settings, node.as_boolean()->get() ? "true" : "false");
      continue;
    }
    if (!node.is_string() && !node.is_integer()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "{}, {}: write a whole number or a quoted string, such as \"{}\".", place,
                  setting->key, setting->default_text);
    }
    const std::string text =
        node.is_string() ? node.as_string()->get() : std::to_string(node.as_integer()->get());
    Assign(settings, *setting, text, fmt::format("{}, {}", place, setting->key));
  }
}

using Variables = std::map<std::string_view, std::string_view>;

Variables NexusVariables(const std::vector<std::string>& environment) {
  Variables variables;
  for (const std::string_view entry : environment) {
    const size_t equals = entry.find('=');
    // An empty variable counts as unset, as it does in a compose file or a unit.
    if (entry.starts_with("NEXUS_") && equals < entry.size() - 1) {
      variables.emplace(entry.substr(0, equals), entry.substr(equals + 1));
    }
  }
  return variables;
}

void ApplyVariables(const Variables& variables, Loaded& loaded) {
  for (const auto& [name, text] : variables) {
    const auto setting = std::ranges::find(AllSettings(), name, &Setting::variable);
    if (setting != AllSettings().end()) {
      Assign(loaded.settings, *setting, text, name);
    } else if (std::ranges::find(kOtherVariables, name) == kOtherVariables.end()) {
      loaded.warnings.push_back(fmt::format("The variable {} is no setting. Did you mean {}?",
                                            Quoted(name),
                                            Nearest(name.substr(name.find('_') + 1)).variable()));
    }
  }
}

[[noreturn]] void RefuseArgument(std::string_view argument) {
  const size_t start = argument.find_first_not_of('-');
  if (start == 0 || start == std::string_view::npos) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a flag. See nexusd --help.",
                Quoted(argument));
  }
  const std::string_view flag = argument.substr(0, argument.find('='));
  const std::string_view name = flag.substr(start);
  std::string nearest = Nearest(name).flag();
  for (const std::string_view other : {"config", "help", "version"}) {
    if (Distance(name, other) < Distance(name, Nearest(name).key)) {
      nearest = fmt::format("--{}", other);
    }
  }
  throw Error(ErrorCode::kInvalidArgument, "There is no flag {}. Did you mean {}?", Quoted(flag),
              nearest);
}

}  // namespace

Loaded Load(const Sources& sources) {
  const CommandLine command_line = ParseCommandLine(sources.arguments);
  Loaded loaded{.settings = DefaultSettings(), .reply = command_line.reply};
  if (loaded.reply) return loaded;
  if (!command_line.unknown.empty()) RefuseArgument(command_line.unknown.front());

  const Variables variables = NexusVariables(sources.environment);
  if (command_line.config_file) {
    loaded.file = *command_line.config_file;
  } else if (variables.contains(kConfigVariable)) {
    loaded.file = variables.at(kConfigVariable);
  } else if (std::error_code ignored; std::filesystem::exists(sources.default_file, ignored)) {
    loaded.file = sources.default_file;
  }

  if (loaded.file) ApplyFile(*loaded.file, loaded.settings);
  ApplyVariables(variables, loaded);
  for (const auto& [setting, text] : command_line.values) {
    Assign(loaded.settings, *setting, text, setting->flag());
  }
  return loaded;
}

}  // namespace nexus::config
