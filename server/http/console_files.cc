#include "server/http/console_files.h"

#define NEXUS_EMBED(name, file)                                                 \
  asm(".pushsection .rodata\n" #name ":\n.incbin \"" NEXUS_CONSOLE_DIR "/" file \
      "\"\n.byte 0\n.popsection");                                              \
  extern "C" const char name[]

NEXUS_EMBED(nexus_console_page, "index.html");
NEXUS_EMBED(nexus_console_script, "console.js");
NEXUS_EMBED(nexus_console_style, "console.css");
NEXUS_EMBED(nexus_console_icon, "icon.svg");
NEXUS_EMBED(nexus_console_licenses, "licenses.txt");

namespace nexus::http {

std::optional<Page> FindConsoleFile(std::string_view path) {
  if (path == "/") return Page{200, nexus_console_page, "text/html; charset=utf-8"};
  if (path == "/console.js")
    return Page{200, nexus_console_script, "text/javascript; charset=utf-8"};
  if (path == "/console.css") return Page{200, nexus_console_style, "text/css; charset=utf-8"};
  if (path == "/icon.svg") return Page{200, nexus_console_icon, "image/svg+xml"};
  if (path == "/licenses.txt") return Page{200, nexus_console_licenses};
  return std::nullopt;
}

}  // namespace nexus::http
