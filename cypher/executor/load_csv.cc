#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include "cypher/executor/one_to_many.h"
#include "cypher/functions/errors.h"
#include "formats/compression/decompression.h"
#include "formats/csv/reader.h"
#include "formats/file/input_file.h"
#include "formats/file/text_decoding.h"
#include "formats/stream/download.h"
#include "formats/stream/file_fault.h"

namespace nexus::cypher {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFileScheme = "file:";

std::string WithoutEscapes(std::string_view url) {
  std::string text;
  for (size_t i = 0; i < url.size(); ++i) {
    const std::string digits(url.substr(i + 1, 2));
    if (url[i] == '%' && digits.size() == 2 && std::ranges::all_of(digits, absl::ascii_isxdigit)) {
      text += absl::HexStringToBytes(digits);
      i += 2;
    } else {
      text += url[i];
    }
  }
  return text;
}

// Links are followed, and must end within the directory too.
fs::path FindFile(std::string_view url, const fs::path& directory) {
  if (directory.empty()) {
    throw Error(ErrorCode::kPermissionDenied,
                "LOAD CSV is off. Set load_csv_dir to the directory that it may read.");
  }
  std::string name = WithoutEscapes(url.substr(kFileScheme.size()));
  name.erase(0, name.find_first_not_of('/'));
  std::error_code failure;
  const fs::path root = fs::canonical(directory, failure);
  const fs::path file = failure ? fs::path() : fs::canonical(root / name, failure);
  if (failure || name.find('\0') != std::string::npos || !fs::is_regular_file(file, failure) ||
      std::ranges::mismatch(root, file).in1 != root.end()) {
    throw Error(ErrorCode::kNotFound, "There is no file {} in load_csv_dir.", Quoted(name));
  }
  return file;
}

class LoadCsv final : public OneToManyOperator {
 public:
  LoadCsv(const logical::LoadCsv& load, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), load_(load) {}

 private:
  void Begin() override {
    run_.context.BeginLongWork();
    url_ = run_.evaluator.Evaluate(*load_.url);
    if (!url_.is(Kind::kString)) {
      throw WrongType("LOAD CSV takes a STRING, but was given {}.", KindName(url_.kind()));
    }
    reader_.reset();
    headers_.clear();
  }

  std::unique_ptr<formats::ByteSource> OpenUrl() {
    const std::string_view url = url_.string();
    if (url.starts_with(kFileScheme)) {
      return file_.emplace(FindFile(url, run_.options.load_csv_dir)).Open();
    }
    if (!url.starts_with("https://")) {
      throw InvalidArgument("LOAD CSV reads file:/// and https:// URLs, not {}.", Quoted(url));
    }
    return formats::Download(url, run_.options.load_csv_hosts,
                             [this] { run_.context.BeginLongWork().Check(); });
  }

  void Open() {
    using enum formats::Backslashes;
    reader_.emplace(
        formats::DecodeText(formats::Decompress(OpenUrl()), {}),
        formats::CsvDialect{
            .delimiter = load_.delimiter,
            .backslashes = run_.options.load_csv_backslash_escapes ? kEscapeIfWellFormed : kText,
            .skip_blank_records = false});
    if (!load_.with_headers || !NextRecord()) return;
    for (const formats::CsvField& field : reader_->fields()) {
      const bool is_repeated = std::count(headers_.begin(), headers_.end(), field.text) > 0;
      if (is_repeated && !field.text.empty()) {
        throw Malformed(fmt::format("two columns are called {}", Quoted(field.text)));
      }
      run_.context.Tick(headers_.size() / 16);
      headers_.push_back(is_repeated ? std::nullopt : std::optional(std::string(field.text)));
    }
  }

  Error Malformed(std::string_view cause) const {
    return formats::BadData("{}.", cause).At({.line = reader_->line()});
  }

  bool NextRecord() {
    if (!reader_->Next()) return false;
    if (const auto field = reader_->malformed_field()) {
      throw Malformed(fmt::format("field {} goes on after its closing quote", *field + 1));
    }
    return true;
  }

  void WarnOfExtraFields() {
    std::vector<Warning>& warnings = run_.summary.warnings;
    if (std::exchange(has_warned_, true) || warnings.size() >= Summary::kMaxWarnings) return;
    warnings.push_back(
        {"FieldWithoutHeader", fmt::format("{}, line {}: fields that have no header are left out.",
                                           Quoted(url_.string()), reader_->line())});
  }

  Datum Row() {
    const std::span<const formats::CsvField> fields = reader_->fields();
    const auto value_of = [&](size_t i) {
      const bool is_given = i < fields.size() && (fields[i].quoted || !fields[i].text.empty());
      return is_given ? Datum::String(fields[i].text) : Datum();
    };
    run_.context.Tick(fields.size() + headers_.size());
    if (!load_.with_headers) {
      Items items;
      for (size_t i = 0; i < fields.size(); ++i) items.push_back(value_of(i));
      return Datum::List(std::move(items));
    }
    const auto extra = fields.subspan(std::min(headers_.size(), fields.size()));
    if (std::ranges::any_of(extra, [](const auto& field) { return !field.text.empty(); }))
      WarnOfExtraFields();
    Entries entries;
    for (size_t i = 0; i < headers_.size(); ++i) {
      if (headers_[i]) entries.push_back({*headers_[i], value_of(i)});
    }
    return Datum::Map(std::move(entries));
  }

  bool Continue(size_t) override {
    try {
      if (!reader_) Open();
      if (!NextRecord()) return false;
      Put(Output(load_.row), Row());
    } catch (const Error& error) {
      if (!formats::IsFileFault(error)) throw;
      throw InvalidArgument("{}{}: {}", Quoted(url_.string()), formats::LineSuffix(error),
                            error.what());
    }
    Put(Output(load_.file), url_);
    Put(Output(load_.line), Datum::Integer(static_cast<int64_t>(reader_->line())));
    AddSourceRows(1);
    return true;
  }

  const logical::LoadCsv& load_;
  Datum url_;
  bool has_warned_ = false;
  std::optional<formats::InputFile> file_;
  std::optional<formats::CsvReader> reader_;
  std::vector<std::optional<std::string>> headers_;  // Only one column may have the empty name.
};

}  // namespace

OperatorPointer MakeOperator(const logical::LoadCsv& body, const plan::Step& step, Execution& run) {
  return std::make_unique<LoadCsv>(body, step, run);
}

}  // namespace nexus::cypher
