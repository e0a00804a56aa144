#include "client/cli/import/source.h"

#include <absl/strings/str_split.h>

#include <set>

#include <algorithm>
#include "base/bad_input.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "client/cli/import/file_pattern.h"
#include "client/cli/output/progress.h"
#include "formats/compression/decompression.h"
#include "formats/file/text_decoding.h"
#include "formats/stream/read_buffer.h"

namespace nexus::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kSampleBytes = size_t{256} << 10;

fs::path Resolve(const fs::path& directory, std::string_view name) {
  return name == "-" ? fs::path(name) : directory / name;
}

bool Exists(const fs::path& directory, std::string_view name) {
  std::error_code ignored;
  return !name.empty() && fs::exists(directory / name, ignored);
}

// A path may hold '=' and ',' too, so text that names a file is never split.
std::string_view TakePrefix(std::string_view& text, const fs::path& directory) {
  const std::string_view first = text.substr(0, text.find(','));
  const size_t equals = first.find('=');
  if (equals == std::string_view::npos || Exists(directory, first) || Exists(directory, text)) {
    return "";
  }
  text.remove_prefix(equals + 1);
  return first.substr(0, equals);
}

// Files are read more than once, and once is enough to say it.
void NoteWindows1252(const std::string& name) {
  static std::set<std::string> noted;
  if (!noted.insert(name).second) return;
  Note(name + ": not UTF-8, so read as Windows-1252. Use --encoding if it is something else.");
}

}  // namespace

uint64_t Source::size_bytes() const {
  uint64_t total = 0;
  for (const formats::InputFile& file : files) total += file.size_bytes();
  return total;
}

std::unique_ptr<formats::ByteSource> Source::OpenText(const formats::InputFile& file,
                                                      std::function<void(size_t)> on_read) const {
  return formats::DecodeText(formats::Decompress(file.Open(std::move(on_read))),
                             {settings.encoding, [&file] { NoteWindows1252(file.name()); }});
}

std::string Source::Sample() const {
  try {
    formats::ReadBuffer text(formats::DecodeText(formats::Decompress(files.front().Open()),
                                                 {.encoding = settings.encoding}));
    try {
      text.Peek(kSampleBytes);
    } catch (const Error& error) {
      // It is met again, and given its line, when the file is read.
      if (text.size() == 0 || !formats::IsFileFault(error)) throw;
    }
    return std::string(text.view());
  } catch (const Error& error) {
    RethrowPlaced(error, files.front());
  }
}

Source ParseSource(Source::Kind kind, std::string_view text, const fs::path& directory,
                   FileSettings settings) {
  Source source{.kind = kind, .settings = std::move(settings)};
  const std::string whole = QuotedExcerpt(text);
  std::vector<std::string> items;
  if (kind != Source::Kind::kGraph) {
    const std::string prefix(TakePrefix(text, directory));
    if (!IsUtf8(prefix)) throw BadInput("{} is not UTF-8.", QuotedExcerpt(prefix));
    if (kind == Source::Kind::kNodes) {
      source.labels = absl::StrSplit(prefix, ':', absl::SkipEmpty());
    } else {
      source.type = prefix;
    }
  }
  if (kind == Source::Kind::kGraph || Exists(directory, text)) {
    items.emplace_back(text);
  } else {
    items = SplitFileList(text);
  }
  for (const std::string& item : items) {
    if (!source.files.empty() && !Exists(directory, item)) {
      if (source.settings.Set(item)) continue;
      if (item.find('=') != std::string::npos) {
        throw BadInput("{} is neither a file nor a setting.", QuotedExcerpt(item));
      }
    }
    for (fs::path& path : ExpandFilePattern(Resolve(directory, item)))
      source.files.emplace_back(std::move(path));
  }
  if (source.files.empty()) throw BadInput("{} names no file.", whole);
  if (source.settings.quote && source.settings.delimiter == *source.settings.quote) {
    throw BadInput("--delimiter and --quote must differ.");
  }
  if (std::ranges::count(source.settings.thousands, source.settings.decimal_comma ? "," : ".") > 0)
    throw BadInput("--thousands cannot be the decimal mark. See --decimal-comma.");
  return source;
}

void RethrowPlaced(const Error& error, const formats::InputFile& file) {
  const bool is_encoding = error.reason() == formats::kBadEncoding;
  if (!is_encoding && error.reason() != formats::kBadData) throw;
  throw BadInput("{}{}: {}{}", file.name(), formats::LineSuffix(error), error.what(),
                 is_encoding ? "\nName the file's encoding with --encoding, such as windows-1252, "
                               "windows-1251, gbk or shift_jis."
                             : "");
}

}  // namespace nexus::cli
