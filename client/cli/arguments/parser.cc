// The only file that includes CLI11, which is slow to compile.
#include "client/cli/arguments/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>

#include "base/bad_input.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"

namespace nexus::cli {
namespace {

constexpr size_t kHelpIndentColumns = 32;

// Shows an option's value by the name in its definition, and none of CLI11's annotations.
class HelpFormatter final : public CLI::Formatter {
 public:
  HelpFormatter() { column_width(kHelpIndentColumns); }

  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_option_text().empty() ? "" : ' ' + option->get_option_text();
  }
};

void Declare(const Option& option, CLI::App& app) {
  const std::string names =
      option.letter == 0 ? option.name : fmt::format("-{},{}", option.letter, option.name);
  CLI::Option* declared = option.is_flag() ? app.add_flag(names) : app.add_option(names);
  declared->description(option.help)->group(option.group)->required(option.required);
  declared->option_text(option.choices.empty() ? option.value
                                               : fmt::format("{}", fmt::join(option.choices, "|")));
  if (!option.is_positional()) {
    declared->take_all();
  } else if (option.repeated) {
    declared->expected(0, -1)->allow_extra_args();
  }
}

void Declare(const Command& command, CLI::App& app) {
  for (const Option& option : command.options) Declare(option, app);
  std::string footer = command.notes.empty() ? "" : command.notes + '\n';
  if (!command.examples.empty()) {
    footer += fmt::format("{}Examples:\n  {}", footer.empty() ? "" : "\n",
                          fmt::join(command.examples, "\n  "));
  }
  for (const Command& subcommand : command.subcommands) {
    Declare(subcommand,
            *app.add_subcommand(subcommand.name, subcommand.summary)->group("Commands"));
  }
  app.footer(footer);
  app.require_subcommand(0, 1);
}

// CLI11 takes words last first, and reads `--name=` as if its value were the next word.
std::vector<std::string> Prepare(std::span<const std::string> words) {
  std::vector<std::string> prepared;
  for (const std::string& word : words) {
    if (word.starts_with("--") && word.find('=') == word.size() - 1) {
      prepared.push_back(word.substr(0, word.size() - 1));
      prepared.emplace_back();
    } else {
      prepared.push_back(word);
    }
  }
  std::ranges::reverse(prepared);
  return prepared;
}

void Collect(const Option& option, const CLI::App& app, Arguments& arguments) {
  for (const std::string& value : app.get_option(option.name)->results()) {
    if (!option.is_path && !IsUtf8(value)) {
      throw BadInput("{} must be UTF-8 text, not {}.", option.name, QuotedExcerpt(value));
    }
    if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
      throw BadInput("{} must be one of {}, not {}.", option.name, fmt::join(option.choices, ", "),
                     QuotedExcerpt(value));
    }
    arguments.Add(option.name, value);
  }
}

// Such as "nexus node get".
std::string ChosenPath(const CLI::App& app) {
  const auto chosen = app.get_subcommands();
  return app.get_name() + (chosen.empty() ? "" : ' ' + ChosenPath(*chosen.front()));
}

// CLI11 would only list the words that it has no use for.
std::string ExplainExtras(const CLI::App& root) {
  const CLI::App* app = &root;
  while (!app->get_subcommands().empty()) app = app->get_subcommands().front();
  const std::string word = root.remaining(/*recurse=*/true).at(0);
  std::vector<std::string> known;
  if (word.starts_with("--")) {
    for (const CLI::Option* option : app->get_options()) {
      if (!option->get_positional()) known.push_back(option->get_name());
    }
    return fmt::format("{} is not an option. The options are {}.",
                       QuotedExcerpt(word.substr(0, word.find('='))), fmt::join(known, ", "));
  }
  for (const CLI::App* command : app->get_subcommands({})) known.push_back(command->get_name());
  if (known.empty()) return fmt::format("The argument {} was not expected.", QuotedExcerpt(word));
  return fmt::format("{} is not a command. The commands are {}.", QuotedExcerpt(word),
                     fmt::join(known, ", "));
}

}  // namespace

ParsedCommandLine ParseCommandLine(const Command& root, std::span<const std::string> words) {
  CLI::App app(root.summary, root.name);
  app.formatter(std::make_shared<HelpFormatter>());
  app.fallthrough();
  app.set_help_flag("-h,--help", "Show this help");
  app.set_version_flag("--version", "nexus " NEXUS_VERSION, "Show the version");
  Declare(root, app);
  try {
    app.parse(Prepare(words));
  } catch (const CLI::CallForHelp&) {
    return {.reply = app.help()};
  } catch (const CLI::CallForVersion& version) {
    return {.reply = fmt::format("{}\n", version.what())};
  } catch (const CLI::ExtrasError&) {
    throw BadInput("{}\nSee `{} --help`.", ExplainExtras(app), ChosenPath(app));
  } catch (const CLI::ParseError& error) {
    throw BadInput("{}.\nSee `{} --help`.", Printable(error.what()), ChosenPath(app));
  }

  ParsedCommandLine parsed{.command = &root};
  for (const CLI::App* level = &app;; level = level->get_subcommands().front()) {
    for (const Option& option : parsed.command->options) Collect(option, *level, parsed.arguments);
    if (parsed.command->subcommands.empty()) return parsed;
    if (level->get_subcommands().empty()) throw BadInput("A command is needed.\n\n{}", app.help());
    parsed.command = &*std::ranges::find(
        parsed.command->subcommands, level->get_subcommands().front()->get_name(), &Command::name);
  }
}

}  // namespace nexus::cli
