#include "client/cli/watch/commit_lines.h"

#include <fmt/format.h>

#include <utility>

#include "base/text/printable.h"

namespace nexus::cli {

void CommitLines::SetHeadings(Record shape) {
  shape.insert(shape.begin(), {"epoch", epoch_});
  if (format() == OutputFormat::kCsv) printer_.BeginRows(shape);
}

void CommitLines::Begin(uint64_t epoch, Record details) {
  if (std::exchange(is_open_, true)) return;
  epoch_ = epoch;
  has_changes_ = false;
  if (format() != OutputFormat::kJson) return;
  details.insert(details.begin(), {"epoch", epoch});
  std::string json = ToJson(details);
  json.back() = ',';
  printer_.out().Write(json + R"("changes":[)");
}

void CommitLines::Add(Record change) {
  if (format() == OutputFormat::kJson) {
    printer_.out().Write((std::exchange(has_changes_, true) ? "," : "") + ToJson(change));
    return;
  }
  change.insert(change.begin(), {"epoch", epoch_});
  printer_.AddRow(change);
}

void CommitLines::Add(std::string_view text) {
  has_changes_ = true;
  printer_.out().Write(fmt::format("{:>6}  {}\n", epoch_, Printable(text)));
}

void CommitLines::End() {
  if (format() == OutputFormat::kJson) printer_.out().Write("]}\n");
  if (format() == OutputFormat::kTable && !has_changes_) Add("(nothing)");
  is_open_ = false;
  --left_;
}

}  // namespace nexus::cli
