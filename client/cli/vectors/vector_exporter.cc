#include "client/cli/vectors/vector_exporter.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/output/progress.h"
#include "client/cli/vectors/vector_values.h"
#include "formats/vectors/edgevec_writer.h"
#include "formats/vectors/npy_header.h"

namespace nexus::cli {
namespace {

using formats::Metadata;

// The rows' property `id`, if each has one that can be EdgeVec's. A gap among them costs the room
// of a vector, so they must be dense.
std::optional<std::vector<uint32_t>> UsableIds(const std::vector<Metadata>& rows) {
  constexpr size_t kFreeGaps = 1024;
  std::vector<bool> is_taken(std::min<size_t>(2 * rows.size() + kFreeGaps, UINT32_MAX));
  std::vector<uint32_t> ids;
  for (const Metadata& row : rows) {
    const auto found = row.find(kIdProperty);
    const int64_t* id = found == row.end() ? nullptr : std::get_if<int64_t>(&found->second);
    if (id == nullptr || *id < 1 || *id > std::ssize(is_taken) || is_taken[*id - 1]) {
      return std::nullopt;
    }
    is_taken[*id - 1] = true;
    ids.push_back(*id);
  }
  return ids;
}

void AssignIds(std::vector<Metadata> rows, formats::EdgeVecContents& contents) {
  const std::optional<std::vector<uint32_t>> usable = UsableIds(rows);
  uint64_t kept = 0;
  for (size_t row = 0; row < rows.size(); ++row) {
    contents.ids.push_back(usable ? (*usable)[row] : row + 1);
    if (auto id = rows[row].extract(kIdProperty); id && !usable) {
      rows[row][kKeptIdKey] = std::move(id.mapped());
      ++kept;
    }
    if (!rows[row].empty()) contents.metadata[contents.ids.back()] = std::move(rows[row]);
  }
  if (kept > 0) {
    Note(fmt::format(
        "The vectors are numbered anew, as EdgeVec's ids count from 1. The property {} is kept as "
        "the metadata key {}, from which an import restores it.",
        QuotedExcerpt(kIdProperty), QuotedExcerpt(kKeptIdKey)));
  }
}

Metadata MetadataOf(const PropertyMap& properties, const std::string& vector_key,
                    std::map<std::string, uint64_t>& left_out) {
  Metadata metadata;
  for (const auto& [key, value] : properties) {
    if (key == vector_key) continue;
    if (auto converted = cli::MetadataOf(value); converted && key != kKeptIdKey) {
      metadata[key] = std::move(*converted);
    } else {
      ++left_out[key];
    }
  }
  return metadata;
}

}  // namespace

void ExportNpy(VectorScan& scan, formats::OutputFile& out, formats::OutputFile* ids) {
  ProgressBar progress("Exporting", scan.count());
  out.Write(formats::NpyHeaderForFloats(scan.count(), scan.dimensions()));
  if (ids != nullptr) ids->Write(fmt::format("row,{}\n", scan.property().noun()));
  uint64_t written = 0;
  scan.ForEach(VectorScan::Detail::kVectorOnly, [&](const VectorScan::Row& row) {
    out.Write(formats::BytesOf(row.vector));
    if (ids != nullptr) ids->Write(fmt::format("{},{}\n", written, row.owner_id));
    progress.MoveTo(++written);
  });
}

void ExportEdgeVec(VectorScan& scan, formats::OutputFile& out, formats::OutputFile* ids) {
  const VectorProperty& property = scan.property();
  formats::EdgeVecContents contents = {.dimensions = scan.dimensions()};
  contents.vectors.reserve(scan.count() * scan.dimensions());
  std::vector<uint64_t> owners;
  std::vector<Metadata> metadata;
  std::map<std::string, uint64_t> left_out;
  std::optional<ProgressBar> progress(std::in_place, "Reading", scan.count());
  scan.ForEach(VectorScan::Detail::kAllProperties, [&](const VectorScan::Row& row) {
    if (!std::ranges::all_of(row.vector, [](float x) { return std::isfinite(x); })) {
      throw BadInput("The vector of {} {} holds NaN or infinity, which EdgeVec cannot search.",
                     property.noun(), row.owner_id);
    }
    contents.vectors.insert(contents.vectors.end(), row.vector.begin(), row.vector.end());
    owners.push_back(row.owner_id);
    metadata.push_back(MetadataOf(row.properties, property.key, left_out));
    progress->Advance(1);
  });
  for (const auto& [key, count] : left_out) {
    Note(fmt::format("Warning: left out the property {} of {}, as {}.", QuotedExcerpt(key),
                     FormatCount(count, property.noun()),
                     key == kKeptIdKey ? "the name is reserved" : "EdgeVec has no such type"));
  }
  AssignIds(std::move(metadata), contents);

  progress.emplace("Linking", scan.count());
  formats::WriteEdgeVec(
      contents, [&](std::string_view bytes) { out.Write(bytes); }, [&] { progress->Advance(1); });
  if (ids == nullptr) return;
  ids->Write(fmt::format("id,{}\n", property.noun()));
  for (size_t row = 0; row < owners.size(); ++row) {
    ids->Write(fmt::format("{},{}\n", contents.ids[row], owners[row]));
  }
}

}  // namespace nexus::cli
