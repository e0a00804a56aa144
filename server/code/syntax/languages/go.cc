// grammar: go 0.23.4 8779d20d322b4319ad8c833ea72ecb6d109cf1fec8979bdcdb5315a2e511dd2c
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_go();

namespace nexus::code::go {
namespace {

using enum SymbolKind;

bool OfReceiver(Definition& found) {
  found.owner = BareTypeName(found.node["receiver"].first()["type"]);
  return true;
}

bool ByType(Definition& found) {
  if (found.node["type"].Is("struct_type")) found.kind = kStruct;
  if (found.node["type"].Is("interface_type")) found.kind = kInterface;
  return true;
}

void ReadImport(const SyntaxNode& node, std::vector<std::string>& imports) {
  imports.emplace_back(node["path"].unquoted());
}

// The module's name is not known, so it may be any start of the path.
std::vector<Guess> Locate(std::string_view import, std::string_view) {
  std::vector<Guess> guesses;
  for (size_t slash = import.find('/'); slash != import.npos; slash = import.find('/', slash + 1)) {
    guesses.push_back({Guess::From::kAbove, std::string(import.substr(slash + 1)) + '/'});
  }
  return guesses;
}

}  // namespace

void Define(std::vector<Language>& languages) {
  languages.push_back({.name = "go",
                       .file_names = {".go"},
                       .grammar = tree_sitter_go(),
                       .symbols = {{"function_declaration", kFunction},
                                   {"method_declaration", kMethod, "name", OfReceiver},
                                   {"method_elem", kMethod},
                                   {"type_spec", kType, "name", ByType},
                                   {"type_alias", kType},
                                   {"const_spec", kConstant},
                                   {"var_spec", kVariable},
                                   {"field_declaration", kField}},
                       .blocks = {"block"},
                       .imports = {{"import_spec", ReadImport}},
                       .locate = Locate,
                       .test_ending = "_test.go"});
}

}  // namespace nexus::code::go
