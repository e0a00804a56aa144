#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "client/cli/vectors/vector_index.h"
#include "formats/file/input_file.h"
#include "formats/vectors/vector_reader.h"

namespace nexus::cli {

// A user's file of vectors. Its errors name it, and its warnings go to standard error.
class VectorFile {
 public:
  explicit VectorFile(const std::string& path);
  VectorFile(const VectorFile&) = delete;

  const std::string& name() const { return file_.name(); }
  const formats::VectorFileFacts& facts() const { return reader_->facts(); }

  // Throws BadInput, naming the row, for a vector that `index` would refuse.
  bool Next(const IndexDefinition& index, formats::VectorRow& row);

  // For a progress bar, in rows or in bytes.
  uint64_t total_work() const { return facts().rows.value_or(file_.size_bytes()); }
  uint64_t work_done() const { return facts().rows ? rows_read_ : bytes_read_; }

 private:
  formats::InputFile file_;
  uint64_t bytes_read_ = 0;
  uint64_t rows_read_ = 0;
  std::unique_ptr<formats::VectorReader> reader_;
};

}  // namespace nexus::cli
