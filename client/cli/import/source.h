#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/import/file_settings.h"
#include "formats/file/input_file.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {

// Files that are read as one: in CSV, only the first needs the header.
struct Source {
  enum class Kind : uint8_t { kNodes, kRelationships, kGraph };

  Kind kind;
  std::vector<std::string> labels;  // Of every node.
  std::string type;                 // Of each relationship that names none.
  std::vector<formats::InputFile> files;
  FileSettings settings;

  uint64_t size_bytes() const;

  // One of the files, as UTF-8. `on_read` is told how much of the stored file has been read.
  std::unique_ptr<formats::ByteSource> OpenText(const formats::InputFile& file,
                                                std::function<void(size_t)> on_read = {}) const;

  // The start of the first file's text, up to any fault.
  std::string Sample() const;
};

// Reads `[LABEL:LABEL= or TYPE=]FILE[,FILE...][,SETTING=VALUE...]`, or for kGraph a bare path, and
// opens the files. Paths are relative to `directory`.
Source ParseSource(Source::Kind kind, std::string_view text, const std::filesystem::path& directory,
                   FileSettings settings);

// For the error being handled: adds the file and line if the file's content is at fault, and
// otherwise throws it on as it is.
[[noreturn]] void RethrowPlaced(const Error& error, const formats::InputFile& file);

}  // namespace nexus::cli
