#include "config/command_line.h"

#include <CLI/CLI.hpp>
#include <algorithm>

#include "base/error.h"

namespace nexus::config {
namespace {

constexpr const char* kFooter =
    R"(Each setting is also a key in nexus.toml (data_dir) and a variable (NEXUS_DATA_DIR).
A flag overrides a variable, and a variable overrides the file.

Examples:
  nexusd --data-dir /var/lib/nexus
  nexusd --config /etc/nexus/nexus.toml --cache-size-bytes 8GiB)";

}  // namespace

CommandLine ParseCommandLine(std::vector<std::string> arguments) {
  CommandLine parsed;
  CLI::App app("The server of Nexus, a property-graph database.", "nexusd");
  app.allow_extras()->footer(kFooter);
  app.option_defaults()->take_last();
  app.set_version_flag("--version", "nexusd " NEXUS_VERSION);
  app.add_option_function<std::string>(
         "--config", [&](const std::string& file) { parsed.config_file = file; },
         "The settings file. By default NEXUS_CONFIG, or config/nexus.toml if it exists.")
      ->type_name("FILE");
  for (const Setting& setting : AllSettings()) {
    app.add_option_function<std::string>(
           setting.flag(),
           [&](const std::string& text) { parsed.values.emplace_back(&setting, text); },
           std::string(setting.description))
        ->type_name(std::string(setting.value_kind))
        ->default_str(std::string(setting.default_text));
  }

  try {
    std::ranges::reverse(arguments);  // CLI11 takes them from the back.
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    parsed.reply = app.help();
  } catch (const CLI::CallForVersion& version) {
    parsed.reply = std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    throw Error(ErrorCode::kInvalidArgument, "{}. See nexusd --help.", error.what());
  }
  parsed.unknown = app.remaining();
  return parsed;
}

}  // namespace nexus::config
