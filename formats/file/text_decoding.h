#pragma once

#include <functional>
#include <memory>
#include <string>

#include "formats/stream/byte_source.h"

namespace nexus::formats {

struct DecodingOptions {
  // Any name that ICU knows, or empty to detect the encoding. A byte-order mark overrides it.
  std::string encoding;
  // Called when the text turns out not to be UTF-8, and is taken for Windows-1252.
  std::function<void()> on_windows_1252;
};

// Turns text into valid UTF-8 with no byte-order mark. No byte is ever replaced or dropped: one
// that does not fit the encoding is an Error of kind kEncoding.
//
// Detection knows UTF-8, UTF-16 with or without a mark, and UTF-32 with one. Other text is taken
// for Windows-1252 for as long as it looks like a Western European language.
std::unique_ptr<ByteSource> DecodeText(std::unique_ptr<ByteSource> source, DecodingOptions options);

}  // namespace nexus::formats
