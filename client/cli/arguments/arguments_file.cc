#include "client/cli/arguments/arguments_file.h"

#include <algorithm>

#include "base/bad_input.h"
#include "formats/csv/reader.h"
#include "formats/file/input_file.h"
#include "formats/file/line_reader.h"
#include "formats/file/text_decoding.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

constexpr size_t kMaxTextFileBytes = size_t{256} << 20;

// Takes a value that runs to its closing quote, or else to the next option.
std::string_view TakeValue(std::string_view& line) {
  if (line.starts_with('"') || line.starts_with('\'')) {
    if (const size_t closing = line.find(line[0], 1); closing != std::string_view::npos) {
      const std::string_view value = line.substr(1, closing - 1);
      line.remove_prefix(closing + 1);
      return value;
    }
  }
  const std::string_view value = line.substr(0, std::min(line.find(" --"), line.find("\t--")));
  line.remove_prefix(value.size());
  return formats::TrimSpaces(value);
}

void SplitLine(std::string_view line, std::vector<std::string>& words) {
  // Lines that were copied from a shell script end in a backslash.
  if (line.ends_with(" \\")) line.remove_suffix(2);
  for (line = formats::TrimSpaces(line); !line.empty() && !line.starts_with('#');
       line = formats::TrimSpaces(line)) {
    if (!line.starts_with("--")) {
      words.emplace_back(TakeValue(line));
      continue;
    }
    std::string& word = words.emplace_back(line.substr(0, line.find_first_of("= \t")));
    line.remove_prefix(word.size());
    if (line.starts_with('=')) {
      line.remove_prefix(1);
      word.append("=").append(TakeValue(line));
    }
  }
}

}  // namespace

std::vector<std::string> ReadArgumentsFile(const std::filesystem::path& path) {
  const std::string text = ReadTextFile(path);
  formats::LineReader lines(formats::ReadMemory(text), text.size());
  std::vector<std::string> words;
  while (const auto line = lines.Next()) SplitLine(*line, words);
  return words;
}

std::string ReadTextFile(const std::filesystem::path& path) {
  const formats::InputFile file(path);
  if (file.size_bytes() > kMaxTextFileBytes) {
    throw BadInput("{} is larger than {} bytes.", file.name(), kMaxTextFileBytes);
  }
  const auto refuse = [&file] { throw BadInput("{} is not UTF-8. Save it so.", file.name()); };
  try {
    formats::ReadBuffer text(formats::DecodeText(file.Open(), {.on_windows_1252 = refuse}));
    return std::string(text.Peek(SIZE_MAX));
  } catch (const Error& error) {
    if (error.reason() != formats::kBadEncoding) throw;
    throw BadInput("{}: {}", file.name(), error.what());
  }
}

}  // namespace nexus::cli
