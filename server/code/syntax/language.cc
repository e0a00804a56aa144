#include "server/code/syntax/language.h"

#include <absl/strings/str_replace.h>
#include <re2/re2.h>

#include <algorithm>
#include <functional>
#include <map>
#include <tuple>

#include "formats/code/path_pattern.h"
#include "nexus/languages.h"

namespace nexus::code {

#define NEXUS_DECLARE_LANGUAGE(name)             \
  namespace name {                               \
  void Define(std::vector<Language>& languages); \
  }
NEXUS_LANGUAGES(NEXUS_DECLARE_LANGUAGE)

namespace {

constexpr size_t kMarkedBytes = 16384;

std::vector<Language> ListLanguages() {
  // These are known by name alone.
  std::vector<Language> languages = {
      {"assembly", {".s", ".S", ".asm"}},
      {"cmake", {".cmake", "CMakeLists.txt"}},
      {"csharp", {".cs"}},
      {"css", {".css", ".scss"}},
      {"html", {".html", ".htm"}},
      {"json", {".json"}},
      {"kotlin", {".kt", ".kts"}},
      {"make", {".mk", "Makefile", "GNUmakefile"}},
      {"markdown", {".md", ".markdown"}},
      {"perl", {".pl", ".pm"}},
      {"php", {".php"}},
      {"protobuf", {".proto"}},
      {"rst", {".rst"}},
      {"ruby", {".rb"}},
      {"shell", {".sh", ".bash", ".zsh"}},
      {"sql", {".sql"}},
      {"swift", {".swift"}},
      {"toml", {".toml"}},
      {"xml", {".xml"}},
      {"yaml", {".yaml", ".yml"}},
  };
#define NEXUS_DEFINE_LANGUAGE(name) name::Define(languages);
  NEXUS_LANGUAGES(NEXUS_DEFINE_LANGUAGE)
  std::ranges::sort(languages, {},
                    [](const Language& one) { return std::tie(one.name, one.file_names); });
  return languages;
}

bool HasFileName(const Language& language, std::string_view path) {
  return std::ranges::any_of(language.file_names, std::bind_front(formats::HasFileName, path));
}

bool IsMarked(const Language& language, std::string_view text) {
  static const auto markers = [] {
    std::map<std::string_view, RE2> compiled;
    for (const Language& one : Languages())
      compiled.try_emplace(one.marker, std::string(one.marker));
    return compiled;
  }();
  return RE2::PartialMatch({text.data(), std::min(text.size(), kMarkedBytes)},
                           markers.at(language.marker));
}

}  // namespace

std::span<const Language> Languages() {
  static const std::vector<Language> languages = ListLanguages();
  return languages;
}

const Language* FindLanguage(std::string_view path, std::string_view text) {
  const Language* found = nullptr;
  for (const Language& language : Languages()) {
    if (!language.marker.empty() && path.ends_with(language.shared_extension) &&
        IsMarked(language, text)) {
      return &language;
    }
    if (found == nullptr && HasFileName(language, path)) found = &language;
  }
  return found;
}

const Language* FindLanguageNamed(std::string_view name, std::string_view path) {
  const Language* found = nullptr;
  for (const Language& language : Languages()) {
    if (language.name == name && (found == nullptr || HasFileName(language, path)))
      found = &language;
  }
  return found;
}

std::string AsPath(std::string_view text, std::string_view separator) {
  return absl::StrReplaceAll(std::string(text), {{std::string(separator), "/"}});
}

std::string_view FolderOf(std::string_view path) {
  const size_t end = path.rfind('/');
  return path.substr(0, end == std::string_view::npos ? 0 : end);
}

std::string_view BareTypeName(SyntaxNode type) {
  while (type && !type.Is("type_identifier")) {
    const SyntaxNode inner = type["type"]   ? type["type"]
                             : type["name"] ? type["name"]
                                            : type.first();
    if (!inner) break;
    type = inner;
  }
  return type.text();
}

}  // namespace nexus::code
