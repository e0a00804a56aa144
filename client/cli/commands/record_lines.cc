#include "client/cli/commands/record_lines.h"

#include "base/bad_input.h"
#include "client/cli/import/source.h"
#include "client/cli/output/progress.h"
#include "formats/csv/reader.h"
#include "formats/file/line_reader.h"
#include "formats/json/reader.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

v1::Record RecordOf(const Json& object, Json::Members& members) {
  object.ListMembers(members);
  v1::Record record;
  for (const auto& [name, value] : members) {
    (name == "id" ? *record.mutable_id() : (*record.mutable_fields())[std::string(name)]) =
        proto::ToMessage(value.ToValue());
  }
  if (!record.id().has_string_value() && !record.id().has_int_value()) {
    throw BadInput("the object needs an \"id\" that is a string or an integer.");
  }
  return record;
}

}  // namespace

void ReadRecordLines(const formats::InputFile& file, const std::string& encoding,
                     const std::function<void(v1::Record)>& take) {
  ProgressBar progress("Loading", file.size_bytes());
  Source source{};
  source.settings.encoding = encoding;
  JsonParser parser;
  Json::Members members;
  uint64_t line_number = 0;
  try {
    formats::LineReader lines(
        source.OpenText(file, [&](size_t bytes) { progress.Advance(bytes); }));
    while (const std::optional<std::string_view> line = lines.Next()) {
      line_number = lines.line();
      if (!formats::TrimSpaces(*line).empty()) take(RecordOf(parser.Parse(*line), members));
    }
  } catch (const BadInput& error) {
    throw BadInput("{}, line {}: {} Nothing was loaded.", file.name(), line_number, error.what());
  } catch (const Error& error) {
    RethrowPlaced(error, file);
  }
}

}  // namespace nexus::cli
