// Commands are data: the parser, the help and the shell completions are all made from it.
#pragma once

#include <string>
#include <vector>

namespace nexus::cli {

class Invocation;

struct Option {
  std::string name;   // "--limit", or in capitals for a positional argument.
  std::string value;  // What to call its value in the help. Empty for a flag.
  std::string help;
  bool required = false;
  bool repeated = false;  // Otherwise the last one counts.
  bool is_path = false;   // Completes as a file's name, and need not be UTF-8.
  std::vector<std::string> choices;
  std::string group = "Options";
  char letter = 0;  // Its short form, as in -i.

  bool is_positional() const { return !name.starts_with('-'); }
  bool is_short() const { return !is_positional() && name.size() == 2; }
  bool is_flag() const { return !is_positional() && value.empty(); }
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;  // Those of the root apply to every command.
  std::string notes;            // Below the options in the help.
  std::vector<std::string> examples;
  // A command has one or the other.
  void (*run)(Invocation&) = nullptr;
  std::vector<Command> subcommands;
};

}  // namespace nexus::cli
