#include "base/error.h"

#include <unicode/utf8.h>

#include <cstdio>
#include <cstdlib>

namespace nexus {

Error CurrentError() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return Error(ErrorCode::kOverloaded, "The server is out of memory.");
  } catch (const std::exception& error) {
    return Error(ErrorCode::kInternal, "Internal error: {}", error.what());
  }
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxBytes = 120;
  std::string quoted = "\"";
  size_t position = 0;
  while (position < text.size() && position < kMaxBytes) {
    const size_t start = position;
    UChar32 code = 0;
    U8_NEXT(text.data(), position, text.size(), code);
    if (code < 0) {
      position = start + 1;
      quoted += fmt::format("\\x{:02x}", static_cast<uint8_t>(text[start]));
    } else if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029) {
      quoted += fmt::format("\\u{:04x}", code);
    } else {
      if (code == '"' || code == '\\') quoted += '\\';
      quoted += text.substr(start, position - start);
    }
  }
  return quoted + (position < text.size() ? "\"..." : "\"");
}

void AssertionFailed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace nexus
