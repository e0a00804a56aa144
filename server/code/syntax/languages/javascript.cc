// grammar: javascript 0.23.1 90e80b25a67517a4daf6ad751557bee21efbda7b7a5a554897933245d1734398
// grammar: typescript 0.23.2 0fdf63c35930a75885145d75ee63cb879da2d49db9bfe454bd8e60b08ba778a1
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_javascript();
extern "C" const TSLanguage* tree_sitter_typescript();
extern "C" const TSLanguage* tree_sitter_tsx();

namespace nexus::code::javascript {
namespace {

using enum SymbolKind;

bool ByValue(Definition& found) {
  const std::string_view value = found.node["value"].type();
  if (value == "arrow_function" || value == "function_expression") found.kind = kFunction;
  if (value == "class") found.kind = kClass;
  return found.name.type().ends_with("identifier");
}

bool Declared(Definition& found) {
  if (found.node.text().starts_with("const")) found.kind = kConstant;
  found.node = found.name;
  found.name = found.node["name"];
  return ByValue(found);
}

void ReadSource(const SyntaxNode& node, std::vector<std::string>& imports) {
  imports.emplace_back(node["source"].unquoted());
}

void ReadCall(const SyntaxNode& node, std::vector<std::string>& imports) {
  const std::string_view function = node["function"].text();
  if (function != "require" && function != "import") return;
  if (const SyntaxNode path = node["arguments"].first(); path.Is("string")) {
    imports.emplace_back(path.unquoted());
  }
}

std::vector<Guess> Locate(std::string_view import, std::string_view) {
  if (!import.starts_with('.')) return {};
  const std::string path(import);
  std::vector<Guess> guesses{{Guess::From::kFolder, path}};
  if (path.ends_with('/')) guesses.clear();
  // TypeScript names its files by what they compile to.
  const std::string stem = path.ends_with(".js") ? path.substr(0, path.size() - 3) : path;
  for (const std::string& start : {stem, path + "/index"}) {
    for (const char* ending : {".ts", ".tsx", ".js", ".jsx", ".mjs", ".cjs", ".d.ts", ".json"}) {
      guesses.push_back({Guess::From::kFolder, start + ending});
    }
  }
  return guesses;
}

}  // namespace

void Define(std::vector<Language>& languages) {
  Language language{.name = "javascript",
                    .file_names = {".js", ".jsx", ".mjs", ".cjs"},
                    .grammar = tree_sitter_javascript(),
                    .symbols = {{"function_declaration", kFunction},
                                {"generator_function_declaration", kFunction},
                                {"class_declaration", kClass},
                                {"method_definition", kMethod},
                                {"lexical_declaration", kVariable, "", Declared},
                                {"variable_declaration", kVariable, "", Declared},
                                {"field_definition", kField, "property", ByValue}},
                    .blocks = {"statement_block"},
                    .imports = {{"import_statement", ReadSource},
                                {"export_statement", ReadSource},
                                {"call_expression", ReadCall}},
                    .locate = Locate};
  languages.push_back(language);

  language.name = "typescript";
  language.file_names = {".ts", ".mts", ".cts"};
  language.grammar = tree_sitter_typescript();
  language.symbols.back() = {"public_field_definition", kField, "name", ByValue};
  language.symbols.insert(language.symbols.end(), {{"abstract_class_declaration", kClass},
                                                   {"interface_declaration", kInterface},
                                                   {"enum_declaration", kEnum},
                                                   {"enum_body", kConstant},
                                                   {"enum_assignment", kConstant},
                                                   {"type_alias_declaration", kType},
                                                   {"internal_module", kNamespace},
                                                   {"function_signature", kPrototype},
                                                   {"method_signature", kMethod},
                                                   {"abstract_method_signature", kMethod},
                                                   {"property_signature", kField}});
  languages.push_back(language);

  language.file_names = {".tsx"};
  language.grammar = tree_sitter_tsx();
  languages.push_back(language);
}

}  // namespace nexus::code::javascript
