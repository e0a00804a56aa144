// grammar: java 0.23.5 6b6c1b62605f9d8bb80efd2ebe5951a87b182faafa3eeb67c460a667818551b6
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_java();

namespace nexus::code::java {
namespace {

using enum SymbolKind;

bool Declared(Definition& found) {
  found.name = found.name["name"];
  return true;
}

void ReadImport(const SyntaxNode& node, std::vector<std::string>& imports) {
  std::string import;
  for (const SyntaxNode& part : node.Children()) {
    if (part.type().ends_with("identifier")) import = part.text();
    if (part.Is("asterisk")) import += ".*";
  }
  imports.push_back(import);
}

// The last name may be a member's.
std::vector<Guess> Locate(std::string_view import, std::string_view) {
  const std::string path = AsPath(import, ".");
  const std::string outer(FolderOf(path));
  return {{Guess::From::kAnywhere, path.ends_with('*') ? outer + '/' : path + ".java"},
          {Guess::From::kAnywhere, outer + ".java"}};
}

}  // namespace

void Define(std::vector<Language>& languages) {
  languages.push_back({.name = "java",
                       .file_names = {".java"},
                       .grammar = tree_sitter_java(),
                       .symbols = {{"class_declaration", kClass},
                                   {"record_declaration", kClass},
                                   {"interface_declaration", kInterface},
                                   {"annotation_type_declaration", kInterface},
                                   {"enum_declaration", kEnum},
                                   {"enum_constant", kConstant},
                                   {"method_declaration", kMethod},
                                   {"constructor_declaration", kMethod},
                                   {"field_declaration", kField, "declarator", Declared},
                                   {"constant_declaration", kConstant, "declarator", Declared}},
                       .imports = {{"import_declaration", ReadImport}},
                       .locate = Locate});
}

}  // namespace nexus::code::java
