// grammar: python 0.23.6 aab5b860d93dbf84b37fed532f7dacc0468ede5387d0c74911d68f964287662a
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_python();

namespace nexus::code::python {
namespace {

using enum SymbolKind;

bool Assigned(Definition& found) {
  const std::string_view name = found.name.text();
  if (name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789") == name.npos) {
    found.kind = kConstant;
  }
  return found.name.Is("identifier");
}

// `from a import b` gives "a.b", as b may be a module.
void ReadImport(const SyntaxNode& node, std::vector<std::string>& imports) {
  std::string module(node["module_name"].text());
  if (module.size() > kMaxImportBytes) return;
  const std::vector<SyntaxNode> names = node.Children("name");
  if (names.empty()) imports.push_back(module);
  if (!module.empty() && !module.ends_with('.')) module += '.';
  for (const SyntaxNode& name : names) {
    imports.push_back(module +
                      std::string((name.Is("aliased_import") ? name["name"] : name).text()));
  }
}

std::vector<Guess> Locate(std::string_view import, std::string_view) {
  using enum Guess::From;
  const size_t dots = std::min(import.find_first_not_of('.'), import.size());
  std::string start = dots == 0 ? "" : "./";
  for (size_t up = 1; up < dots; ++up) start += "../";
  const std::string whole = start + AsPath(import.substr(dots), ".");
  std::vector<Guess> guesses;
  for (const std::string& module : {whole, std::string(FolderOf(whole))}) {
    if (module.empty()) continue;
    for (const char* ending : {".py", "/__init__.py", ".pyi"}) {
      guesses.push_back({dots > 0 ? kFolder : kAbove, module + ending});
      if (dots > 0) continue;
      // A bare name is most likely the standard library's.
      const bool is_bare = module.find('/') == std::string::npos;
      guesses.push_back({is_bare ? kAbove : kAnywhere, (is_bare ? "src/" : "") + module + ending});
    }
  }
  return guesses;
}

}  // namespace

void Define(std::vector<Language>& languages) {
  languages.push_back(
      {.name = "python",
       .file_names = {".py", ".pyi"},
       .grammar = tree_sitter_python(),
       .symbols = {{"function_definition", kFunction},
                   {"class_definition", kClass},
                   {"assignment", kVariable, "left", Assigned}},
       .imports = {{"import_statement", ReadImport}, {"import_from_statement", ReadImport}},
       .locate = Locate});
}

}  // namespace nexus::code::python
