#include <algorithm>

#include "client/cli/import/column_roles.h"
#include "client/cli/import/graph_lines.h"
#include "client/cli/import/json_converter.h"
#include "client/cli/import/loader.h"
#include "formats/json/record_reader.h"

namespace nexus::cli {
namespace {

enum class LineKind : uint8_t { kNode, kRelationship, kBegin, kEnd };

// For nested objects only.
std::optional<LineKind> KindOf(Json object) {
  if (object.Find("start") && object.Find("end")) return LineKind::kRelationship;
  const std::optional<Json> type = object.Find("type");
  if (!type) return object.Find("properties") ? std::optional(LineKind::kNode) : std::nullopt;
  if (type->string() == "node") return LineKind::kNode;
  if (type->string() == "relationship") return LineKind::kRelationship;
  if (type->string() == "begin" && object.Find("format")) return LineKind::kBegin;
  if (type->string() == "end") return LineKind::kEnd;
  return std::nullopt;
}

bool IsNested(Json object, std::span<const std::string> names) {
  constexpr std::string_view kMembers[] = {"type",  "id",  "labels",  "label",
                                           "start", "end", "version", "properties"};
  const std::optional<Json> properties = object.Find("properties");
  const std::optional<Json> type = object.Find("type");
  const bool is_marked = (properties && properties->is_object()) ||
                         (type && (type->string() == "node" || type->string() == "relationship"));
  return is_marked && std::ranges::all_of(names, [&](const std::string& name) {
           return std::ranges::count(kMembers, name) > 0;
         });
}

class JsonLoader final : public Loader {
 public:
  explicit JsonLoader(const Source& source) : source_(source) {
    shape_.key_space = source.settings.id_space;
    const formats::InputFile& file = source.files.front();
    try {
      formats::JsonRecordReader lines(source.OpenText(file));
      ReadShape(FirstObject(lines));
    } catch (const BadInput& error) {
      throw BadInput("{}, line {}: {}", file.name(), shape_line_, error.what());
    } catch (const Error& error) {
      RethrowPlaced(error, file);
    }
  }

  bool ReadsIn(Phase phase) const override {
    if (source_.kind == Source::Kind::kGraph) return phase == Phase::kNodes || !shape_.is_export;
    return (phase == Phase::kNodes) == (source_.kind == Source::Kind::kNodes);
  }

  void Load(Phase phase, const LoadContext& context) override {
    for (const formats::InputFile& file : source_.files) {
      try {
        LoadFile(file, phase, context);
      } catch (const Error& error) {
        RethrowPlaced(error, file);
      }
    }
  }

 private:
  Json Parse(std::string_view text) {
    // Failing costs far more than looking, so a file that needed mending is searched first.
    if (!needs_mending_) {
      try {
        return parser_.Parse(text);
      } catch (const BadInput&) {
        if (!formats::MendJson(text)) throw;
        needs_mending_ = true;
      }
    }
    const std::optional<formats::MendedJson> mended = formats::MendJson(text);
    if (mended && mended->had_nan && !std::exchange(has_nan_, true))
      Note(source_.files.front().name() + ": a bare NaN is read as no value.");
    return parser_.Parse(mended ? mended->text : text);
  }

  // Looks past a few bad lines, which are reported when they are loaded.
  Json FirstObject(formats::JsonRecordReader& lines) {
    constexpr int kMaxBadLines = 10;
    std::optional<BadInput> first_fault;
    for (int i = 0; i < kMaxBadLines; ++i) {
      const std::optional<std::string_view> line = lines.Next();
      if (!line) break;
      if (i == 0) shape_line_ = lines.line();
      try {
        const Json object = Parse(*line);
        if (!object.is_object()) throw BadInput("{} is not a JSON object.", object.Quoted());
        shape_line_ = lines.line();
        return object;
      } catch (const BadInput& error) {
        if (!first_fault) first_fault = error;
      }
    }
    throw first_fault.value_or(BadInput("the file is empty."));
  }

  void ReadShape(Json first) {
    if (KindOf(first) == LineKind::kBegin) return ReadBegin(first);
    Json::Members members;
    first.ListMembers(members);
    std::vector<std::string> names;
    for (const auto& [name, value] : members) names.emplace_back(name);
    if (IsNested(first, names)) return;
    if (source_.kind == Source::Kind::kGraph) {
      if (KindOf(first)) return;
      throw BadInput(
          "the object does not say whether it is a node or a relationship.\n"
          "Give the file as --nodes=LABEL=FILE or --relationships=TYPE=FILE.");
    }
    const auto find = [&](Role role) -> std::optional<std::string> {
      const std::optional<size_t> index = FindColumn(role, names, source_);
      return index ? std::optional(names[*index]) : std::nullopt;
    };
    shape_.nested = false;
    if (source_.kind == Source::Kind::kNodes) {
      shape_.id = find(Role::kId);
      shape_.labels = source_.settings.label_column;
    } else {
      shape_.start = *find(Role::kStart);
      shape_.end = *find(Role::kEnd);
      shape_.type = source_.settings.type_column ? source_.settings.type_column : find(Role::kType);
    }
  }

  void ReadBegin(Json begin) {
    const std::optional<Json> version = begin.Find("version");
    if (!version || version->integer() != kGraphLinesVersion) {
      throw BadInput("this export is in a format that only a newer nexus can read.");
    }
    if (source_.kind != Source::Kind::kGraph) {
      throw BadInput("this is a whole graph.\nImport it with `nexus import FILE`.");
    }
    shape_.is_export = true;
    // Its ids mean nothing outside it.
    if (shape_.key_space.empty()) shape_.key_space = source_.files.front().name();
  }

  LineKind Classify(Json object) const {
    if (!object.is_object()) throw BadInput("{} is not a JSON object.", object.Quoted());
    if (source_.kind == Source::Kind::kNodes) return LineKind::kNode;
    if (source_.kind == Source::Kind::kRelationships) return LineKind::kRelationship;
    if (const std::optional<LineKind> kind = KindOf(object)) return *kind;
    throw BadInput(R"("type" is neither "node" nor "relationship".)");
  }

  // Returns the kind of the line, or nothing if it is bad.
  std::optional<LineKind> LoadLine(std::string_view line, Place place, Phase phase,
                                   JsonConverter& converter, BadRows& bad_rows) {
    RowBatch* batch = nullptr;
    try {
      const Json object = Parse(line);
      const LineKind kind = Classify(object);
      if (kind == LineKind::kNode && phase == Phase::kNodes) {
        batch = &converter.nodes();
        converter.AddNode(object);
      } else if (kind == LineKind::kRelationship && (shape_.is_export || phase != Phase::kNodes)) {
        batch = &converter.relationships();
        converter.AddRelationship(object);
      }
      if (batch != nullptr) batch->EndRow(place.line);
      return kind;
    } catch (const BadInput& error) {
      if (batch != nullptr) {
        batch->DropRow();
        place.column = converter.member();
      }
      const bool was_reported =
          batch == nullptr && phase != Phase::kNodes && ReadsIn(Phase::kNodes);
      if (!was_reported) bad_rows.Report(place, error, batch == &converter.relationships());
      return std::nullopt;
    }
  }

  void LoadFile(const formats::InputFile& file, Phase phase, const LoadContext& context) {
    JsonConverter converter(source_, shape_);
    const auto batches = {&converter.nodes(), &converter.relationships()};
    const auto flush = [&] {
      for (RowBatch* batch : batches) {
        batch->Flush(context.stream, file.name());
        batch->ForgetProperties();
      }
    };
    formats::JsonRecordReader lines(
        source_.OpenText(file, [&context](size_t bytes) { context.progress.Advance(bytes); }));
    bool ended = false;
    while (const std::optional<std::string_view> line = lines.Next()) {
      const std::optional<LineKind> kind =
          LoadLine(*line, {file.name(), lines.line()}, phase, converter, context.bad_rows);
      if (kind == LineKind::kBegin || kind == LineKind::kEnd) ended = kind == LineKind::kEnd;
      if (std::ranges::any_of(batches, &RowBatch::full_or_wide)) flush();
    }
    if (shape_.is_export && !ended) {
      throw BadInput(
          "{}, line {}: the export is cut short, as its \"end\" line is missing.\n"
          "To import what there is, remove its first line.",
          file.name(), lines.line());
    }
    flush();
    if (const std::string warning = converter.lost_types().Warning(); !warning.empty()) {
      Note(fmt::format("{}: {}", file.name(), warning));
    }
  }

  const Source& source_;
  JsonShape shape_;
  uint64_t shape_line_ = 1;
  JsonParser parser_;
  bool needs_mending_ = false;
  bool has_nan_ = false;
};

}  // namespace

std::unique_ptr<Loader> MakeJsonLoader(const Source& source) {
  return std::make_unique<JsonLoader>(source);
}

}  // namespace nexus::cli
