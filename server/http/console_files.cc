// ccache:disable, as ccache does not see the files that .incbin reads.
#include "server/http/console_files.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <array>

#include "base/checksum.h"

// Defines `name`, and `name_size`.
#define NEXUS_EMBED(name, file)                                                 \
  asm(".pushsection .rodata\n" #name ":\n.incbin \"" NEXUS_CONSOLE_DIR "/" file \
      "\"\n1:\n.balign 8\n" #name "_size:\n.quad 1b - " #name "\n.popsection"); \
  extern "C" [[gnu::visibility("hidden")]] const char name[];                   \
  extern "C" [[gnu::visibility("hidden")]] const uint64_t name##_size
#define NEXUS_EMBED_WITH_GZIP(name, file) \
  NEXUS_EMBED(name, file);                \
  NEXUS_EMBED(name##_gzip, file ".gz")
#define NEXUS_CONTENTS(name) \
  {name, name##_size}, { name##_gzip, name##_gzip_size }

NEXUS_EMBED_WITH_GZIP(nexus_console_page, "index.html");
NEXUS_EMBED_WITH_GZIP(nexus_console_script, "console.js");
NEXUS_EMBED_WITH_GZIP(nexus_console_style, "console.css");
NEXUS_EMBED_WITH_GZIP(nexus_console_icon, "icon.svg");
NEXUS_EMBED_WITH_GZIP(nexus_console_licenses, "licenses.txt");

namespace nexus::http {
namespace {

struct ConsoleFile {
  std::string_view path;
  std::string_view content_type;
  std::string_view plain;
  std::string_view gzip;
  uint64_t hash = Xxh3(gzip);
};

// The header is a list such as "br, gzip;q=0.8", in which a weight of 0 refuses.
bool AcceptsGzip(const std::string& accept_encoding) {
  bool accepts_any = false;
  for (const absl::string_view item : absl::StrSplit(accept_encoding, ',')) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(item, ';');
    const std::string coding = absl::AsciiStrToLower(absl::StripAsciiWhitespace(parts.first));
    double weight = 1;
    const bool is_wanted =
        !absl::SimpleAtod(parts.second.substr(parts.second.find('=') + 1), &weight) || weight > 0;
    if (coding == "gzip") return is_wanted;
    if (coding == "*") accepts_any = is_wanted;
  }
  return accepts_any;
}

}  // namespace

std::optional<Page> FindConsoleFile(const RequestHead& head) {
  static const std::array<ConsoleFile, 5> kFiles = {{
      {"/", "text/html; charset=utf-8", NEXUS_CONTENTS(nexus_console_page)},
      {"/console.js", "text/javascript; charset=utf-8", NEXUS_CONTENTS(nexus_console_script)},
      {"/console.css", "text/css; charset=utf-8", NEXUS_CONTENTS(nexus_console_style)},
      {"/icon.svg", "image/svg+xml", NEXUS_CONTENTS(nexus_console_icon)},
      {"/licenses.txt", "text/plain; charset=utf-8", NEXUS_CONTENTS(nexus_console_licenses)},
  }};
  const auto* file = std::ranges::find(kFiles, head.path, &ConsoleFile::path);
  if (file == kFiles.end()) return std::nullopt;
  const bool is_gzip = AcceptsGzip(head.accept_encoding);
  Page page{.content_type = file->content_type,
            .entity_tag = fmt::format("\"{:016x}{}\"", file->hash, is_gzip ? "-gzip" : "")};
  if (head.if_none_match == "*" || head.if_none_match.find(page.entity_tag) != std::string::npos) {
    page.status = 304;
  } else {
    page.body = is_gzip ? file->gzip : file->plain;
    page.is_gzip = is_gzip;
  }
  return page;
}

}  // namespace nexus::http
