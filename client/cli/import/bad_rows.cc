#include "client/cli/import/bad_rows.h"

#include "base/text/printable.h"
#include "client/cli/output/progress.h"

namespace nexus::cli {
namespace {

constexpr uint64_t kMaxReportedRows = 100;

std::string Describe(const Place& place, std::string_view cause) {
  return fmt::format("{}, line {}{}: {}", place.file, place.line,
                     place.column.empty() ? "" : ", column " + QuotedExcerpt(place.column), cause);
}

}  // namespace

void BadRows::Report(const Place& place, std::string_view cause) {
  if (!skips_all_) throw BadRow("{}", Describe(place, cause));
  Skip(place, cause);
}

void BadRows::Report(const Place& place, const BadInput& error, bool is_relationship) {
  const bool is_dangling = is_relationship && dynamic_cast<const MissingKey*>(&error) != nullptr;
  if (is_dangling && skips_dangling_) return Skip(place, error.what());
  Report(place, error.what());
}

void BadRows::Skip(const Place& place, std::string_view cause) {
  ++count_;
  // Advice follows the first line, and would be the same for row after row.
  if (count_ <= kMaxReportedRows)
    Note("Skipped " + Describe(place, cause.substr(0, cause.find('\n'))));
  if (count_ == kMaxReportedRows + 1) Note("Further bad rows are counted, but not shown.");
}

}  // namespace nexus::cli
