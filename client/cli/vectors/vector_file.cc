#include "client/cli/vectors/vector_file.h"

#include "base/bad_input.h"
#include "client/cli/output/progress.h"
#include "client/cli/vectors/vector_values.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

auto Naming(const std::string& name, const auto& read) {
  try {
    return read();
  } catch (const Error& error) {
    if (error.reason() != formats::kBadData) throw;
    throw BadInput("{}: {}", name, error.what());
  }
}

}  // namespace

VectorFile::VectorFile(const std::string& path) : file_(path) {
  reader_ = Naming(name(), [this] {
    return formats::ReadVectors([this] {
      bytes_read_ = 0;
      return file_.Open([this](size_t count) { bytes_read_ += count; });
    });
  });
  for (const std::string& warning : facts().warnings) {
    Note(fmt::format("Warning: {}: {}", name(), warning));
  }
}

bool VectorFile::Next(const IndexDefinition& index, formats::VectorRow& row) {
  if (!Naming(name(), [&] { return reader_->Next(row); })) return false;
  rows_read_ = row.row + 1;
  if (const std::optional<std::string> fault = FaultOf(row.vector, index)) {
    throw BadInput("{}, row {}{}: {}.", name(), row.row,
                   row.id == row.row ? "" : fmt::format(" (id {})", row.id), *fault);
  }
  return true;
}

}  // namespace nexus::cli
