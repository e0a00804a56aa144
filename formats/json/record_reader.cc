#include "formats/json/record_reader.h"

#include <algorithm>
#include <utility>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

constexpr size_t kMaxJsonRecordBytes = size_t{1} << 30;

// Of the string that starts `text`, with its quotes. One that is not closed takes all of the text.
size_t JsonStringLength(std::string_view text) {
  for (size_t i = 1; i < text.size(); ++i) {
    if (text[i] == '"') return i + 1;
    if (text[i] == '\\') ++i;
  }
  return text.size();
}

}  // namespace

bool JsonRecordReader::SkipSpaces() {
  while (true) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
    const bool is_aside =
        !rest_.empty() && rest_[0] != '{' &&
        (rest_.starts_with("//") || rest_.starts_with('#') || rest_.starts_with("```"));
    if (!rest_.empty() && !is_aside) return true;
    const std::optional<std::string_view> line = lines_.Next();
    if (!line) return false;
    rest_ = *line;
  }
}

std::string_view JsonRecordReader::TakeValue() {
  record_.clear();
  for (size_t depth = 0;;) {
    size_t at = 0;
    bool has_ended = false;
    while (at < rest_.size() && !has_ended) {
      const char byte = rest_[at];
      const bool closes = byte == '}' || byte == ']';
      if (depth == 0 && at > 0 && (closes || byte == ',')) break;
      if (byte == '{' || byte == '[') ++depth;
      has_ended = closes && (depth == 0 || --depth == 0);
      at += byte == '"' ? JsonStringLength(rest_.substr(at)) : 1;
    }
    record_ += rest_.substr(0, at);
    rest_.remove_prefix(at);
    if (depth == 0) return record_;
    record_ += ' ';
    if (record_.size() > kMaxJsonRecordBytes || !SkipSpaces()) {
      throw BadData("the object that starts here is never closed.").At({.line = line_});
    }
  }
}

std::optional<std::string_view> JsonRecordReader::Next() {
  while (SkipSpaces()) {
    line_ = lines_.line();
    if (layout_ == Layout::kUnknown) {
      layout_ = rest_.starts_with('[')                                         ? Layout::kArray
                : rest_.starts_with('{') && rest_.find_last_not_of(" \t") == 0 ? Layout::kObjects
                                                                               : Layout::kLines;
      if (layout_ == Layout::kArray) rest_.remove_prefix(1);
    } else if (layout_ == Layout::kLines) {
      return std::exchange(rest_, {});
    } else if (layout_ == Layout::kAfterArray) {
      throw BadData("text follows the end of the array.").At({.line = line_});
    } else if (rest_[0] == ',' || (rest_[0] == ']' && layout_ == Layout::kArray)) {
      if (rest_[0] == ']') layout_ = Layout::kAfterArray;
      rest_.remove_prefix(1);
    } else {
      return TakeValue();
    }
  }
  if (layout_ == Layout::kArray) {
    throw BadData("the array is never closed. The file may be cut short.")
        .At({.line = lines_.line()});
  }
  return std::nullopt;
}

std::optional<MendedJson> MendJson(std::string_view json) {
  constexpr std::pair<std::string_view, std::string_view> kWords[] = {
      {"NaN", "null"},
      {"Infinity", R"({"$float":"Infinity"})"},
      {"-Infinity", R"({"$float":"-Infinity"})"}};
  MendedJson mended;
  bool has_changed = false;
  for (char last = '['; !json.empty();) {
    const auto* word = std::ranges::find_if(
        kWords, [json](const auto& each) { return json.starts_with(each.first); });
    const bool is_word = word != std::end(kWords);
    const size_t length = is_word          ? word->first.size()
                          : json[0] == '"' ? JsonStringLength(json)
                                           : 1;
    const size_t next = json[0] == ',' ? json.find_first_not_of(" \t", 1) : 0;
    const bool is_spare_comma =
        json[0] == ',' && last != '[' && last != '{' && last != ',' &&
        (next == std::string_view::npos || json[next] == '}' || json[next] == ']');
    if (!is_spare_comma) mended.text += is_word ? word->second : json.substr(0, length);
    has_changed |= is_word || is_spare_comma;
    mended.had_nan |= word == kWords;
    if (json[0] != ' ' && json[0] != '\t') last = json[0];
    json.remove_prefix(length);
  }
  return has_changed ? std::optional(std::move(mended)) : std::nullopt;
}

}  // namespace nexus::formats
