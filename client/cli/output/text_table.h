#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "formats/file/output_file.h"

namespace nexus::cli {

// Lines up printable text in columns. The first rows are held back to measure them; later ones are
// written as they come, and a longer cell among them pushes its neighbours along. Nothing is cut.
class TextTable {
 public:
  struct Column {
    std::string heading;  // If all are empty, there is no heading row.
    bool align_right = false;
  };

  TextTable(formats::OutputFile& out, std::vector<Column> columns);

  void Add(std::vector<std::string> row);
  void End();

 private:
  void Measure(const std::vector<std::string>& row);
  void WriteHeldRows();
  void Write(const std::vector<std::string>& row);

  formats::OutputFile& out_;
  std::vector<Column> columns_;
  std::vector<size_t> widths_;
  std::vector<std::vector<std::string>> held_;
  size_t held_bytes_ = 0;
  bool measuring_ = true;
};

}  // namespace nexus::cli
