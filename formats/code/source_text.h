// The bytes of a source file as text. Nothing that is text is refused.
#pragma once

#include <string>
#include <string_view>

namespace nexus::formats {

// Whether it has a zero byte and is not UTF-16. The start of a file is enough to say yes.
bool IsBinary(std::string_view bytes);

struct SourceText {
  std::string text;  // UTF-8, without a byte-order mark.
  std::string_view encoding;
};

// UTF-16 is known by its mark, or by being mostly ASCII. Otherwise each byte that is not part of a
// UTF-8 character counts as Latin-1.
SourceText DecodeSource(std::string_view bytes);

}  // namespace nexus::formats
