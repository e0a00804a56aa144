#include "client/cli/output/text_table.h"

#include <algorithm>

#include "base/text/printable.h"

namespace nexus::cli {
namespace {

constexpr size_t kMaxHeldRows = 1000;
constexpr size_t kMaxHeldBytes = size_t{4} << 20;
// One long text should not pad every other row.
constexpr size_t kMaxColumnWidth = 60;

}  // namespace

TextTable::TextTable(formats::OutputFile& out, std::vector<Column> columns)
    : out_(out), columns_(std::move(columns)), widths_(columns_.size()) {}

void TextTable::Add(std::vector<std::string> row) {
  if (!measuring_) return Write(row);
  Measure(row);
  held_.push_back(std::move(row));
  if (held_.size() >= kMaxHeldRows || held_bytes_ >= kMaxHeldBytes) WriteHeldRows();
}

void TextTable::End() {
  if (measuring_) WriteHeldRows();
}

void TextTable::Measure(const std::vector<std::string>& row) {
  for (size_t i = 0; i < row.size(); ++i) {
    widths_[i] = std::max(widths_[i], std::min(DisplayWidth(row[i]), kMaxColumnWidth));
    held_bytes_ += row[i].size();
  }
}

void TextTable::WriteHeldRows() {
  measuring_ = false;
  std::vector<std::string> headings;
  for (const Column& column : columns_) headings.push_back(column.heading);
  if (!std::ranges::all_of(headings, &std::string::empty)) {
    Measure(headings);
    Write(headings);
    std::vector<std::string> rules;
    for (const size_t width : widths_) rules.emplace_back(width, '-');
    Write(rules);
  }
  for (const auto& row : held_) Write(row);
  held_ = {};
}

void TextTable::Write(const std::vector<std::string>& row) {
  std::string line;
  size_t pending_spaces = 0;
  for (size_t i = 0; i < row.size(); ++i) {
    const size_t slack = widths_[i] - std::min(widths_[i], DisplayWidth(row[i]));
    if (columns_[i].align_right) pending_spaces += slack;
    if (!row[i].empty()) line.append(std::exchange(pending_spaces, 0), ' ').append(row[i]);
    pending_spaces += 2 + (columns_[i].align_right ? 0 : slack);
  }
  out_.Write(line + '\n');
}

}  // namespace nexus::cli
