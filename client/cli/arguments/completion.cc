#include "client/cli/arguments/completion.h"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <vector>

namespace nexus::cli {
namespace {

// Each script first walks the typed words to find the command's path, such as "nexus node get",
// and then offers what this says for that path.
struct Context {
  std::string path;
  const Command* command;
  std::vector<Option> options;  // With those of the commands above it.
  Option positionals;           // All of them, as one.
};

void AddContexts(const Command& command, Context context, std::vector<Context>& contexts) {
  context.path += (context.path.empty() ? "" : " ") + command.name;
  context.command = &command;
  for (const Option& option : command.options) {
    if (!option.is_positional()) {
      context.options.push_back(option);
      continue;
    }
    context.positionals.is_path |= option.is_path;
    for (const std::string& choice : option.choices) context.positionals.choices.push_back(choice);
  }
  contexts.push_back(context);
  for (const Command& subcommand : command.subcommands) AddContexts(subcommand, context, contexts);
}

std::vector<Context> ContextsOf(const Command& root) {
  std::vector<Context> contexts;
  AddContexts(root, {.options = {{.name = "--help", .help = "Show this help"}}}, contexts);
  contexts.front().options.push_back({.name = "--version", .help = "Show the version"});
  return contexts;
}

std::string QuotedPaths(const std::vector<Context>& contexts, std::string_view separator) {
  std::vector<std::string> paths;
  for (const Context& context : contexts) paths.push_back('"' + context.path + '"');
  return fmt::format("{}", fmt::join(paths, separator));
}

// Its first line, fit to stand between single quotes in any of the shells.
std::string Description(const std::string& help) {
  return absl::StrReplaceAll(help.substr(0, help.find('\n')),
                             {{"'", ""}, {"\\", ""}, {"[", "("}, {"]", ")"}});
}

std::string BashOffer(const Option& option) {
  if (option.is_path) return "files=1";
  return fmt::format("offers='{}'", fmt::join(option.choices, " "));
}

std::string ZshOffer(const Option& option) {
  if (option.is_path) return "_files";
  return option.choices.empty() ? " " : fmt::format("({})", fmt::join(option.choices, " "));
}

std::string FishOffer(const Option& option) {
  if (option.is_path) return "-F";
  return option.choices.empty() ? "-f" : fmt::format("-f -a '{}'", fmt::join(option.choices, " "));
}

}  // namespace

std::string BashCompletion(const Command& root) {
  const std::vector<Context> contexts = ContextsOf(root);
  std::string cases;
  for (const Context& context : contexts) {
    std::vector<std::string> names;
    for (const Option& option : context.options) {
      names.push_back(option.name);
      if (option.is_flag()) continue;
      cases += fmt::format("    '{}/{}/'*) {} ;;\n", context.path, option.name, BashOffer(option));
    }
    Option words = context.positionals;
    for (const Command& each : context.command->subcommands) words.choices.push_back(each.name);
    cases += fmt::format("    '{0}/'*/-*) offers='{1}' ;;\n    '{0}/'*) {2} ;;\n", context.path,
                         fmt::join(names, " "), BashOffer(words));
  }
  return fmt::format(R"sh(_{0}() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}}
  local command={0} each offers= files=
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${{COMP_WORDS[COMP_CWORD-2]}}; fi
  for each in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    case "$command $each" in {1}) command+=" $each" ;; esac
  done
  case "$command/$before/$word" in
{2}  esac
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
  if [[ $files ]]; then compopt -o default; fi
}}
complete -F _{0} {0}
)sh",
                     root.name, QuotedPaths(contexts, "|"), cases);
}

std::string ZshCompletion(const Command& root) {
  const std::vector<Context> contexts = ContextsOf(root);
  std::string cases;
  for (const Context& context : contexts) {
    cases += fmt::format("    '{}') _arguments", context.path);
    for (const Option& option : context.options) {
      cases += fmt::format(" \\\n      '*{}{}[{}]{}'", option.name,
                           option.is_flag() ? "" : (option.is_short() ? "+" : "="),
                           Description(option.help),
                           option.is_flag() ? "" : ":value:" + ZshOffer(option));
    }
    Option words = context.positionals;
    for (const Command& each : context.command->subcommands) words.choices.push_back(each.name);
    cases += fmt::format(" \\\n      '*:argument:{}' ;;\n", ZshOffer(words));
  }
  return fmt::format(R"sh(#compdef {0}
_{0}() {{
  local command={0} each
  for each in "${{(@)words[2,CURRENT-1]}}"; do
    case "$command $each" in {1}) command+=" $each" ;; esac
  done
  case $command in
{2}  esac
}}
if [[ $funcstack[1] == _{0} ]]; then _{0} "$@"; else compdef _{0} {0}; fi
)sh",
                     root.name, QuotedPaths(contexts, "|"), cases);
}

std::string FishCompletion(const Command& root) {
  const std::vector<Context> contexts = ContextsOf(root);
  std::string script = fmt::format(R"sh(function __{0}_is_at
  set -l at {0}
  for each in (commandline -opc)[2..]
    contains -- "$at $each" {1}; and set at "$at $each"
  end
  test "$at" = "$argv"
end
)sh",
                                   root.name, QuotedPaths(contexts, " "));
  for (const Context& context : contexts) {
    const std::string start =
        fmt::format("complete -c {0} -n '__{0}_is_at {1}'", root.name, context.path);
    script += fmt::format("{} {}\n", start, FishOffer(context.positionals));
    for (const Command& each : context.command->subcommands) {
      script += fmt::format("{} -a {} -d '{}'\n", start, each.name, Description(each.summary));
    }
    for (const Option& option : context.options) {
      script +=
          fmt::format("{} {} {}{} -d '{}'\n", start, option.is_short() ? "-s" : "-l",
                      option.name.substr(option.is_short() ? 1 : 2),
                      option.is_flag() ? "" : " -r " + FishOffer(option), Description(option.help));
    }
  }
  return script;
}

}  // namespace nexus::cli
