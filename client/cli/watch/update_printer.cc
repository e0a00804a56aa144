#include "client/cli/watch/update_printer.h"

#include <fmt/format.h>

#include <utility>

#include "client/cli/output/message_json.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_printer.h"
#include "client/cli/query/result_text.h"

namespace nexus::cli {

bool UpdatePrinter::Print(const v1::SubscribeResponse& part) {
  Record details = part.columns().empty() ? Record() : Introduce(part);
  for (const v1::ResultUpdate& update : part.updates()) {
    if (lines_.is_done()) break;
    lines_.Begin(update.epoch(), std::exchange(details, {}));
    for (const v1::WeightedRow& change : update.changes()) Print(change);
    if (!update.more()) lines_.End();
  }
  lines_.Flush();
  return !lines_.is_done();
}

Record UpdatePrinter::Introduce(const v1::SubscribeResponse& first) {
  columns_ = first.columns();
  const bool is_incremental = first.mode() == v1::LIVE_MODE_INCREMENTAL;
  if (!is_incremental) {
    Note(fmt::format("The query has {}, so it is run again after commits.", first.rerun_reason()));
  }
  Record shape = {{"weight", ""}};
  for (const std::string& name : columns_) shape.push_back({name, ""});
  lines_.SetHeadings(std::move(shape));
  return {{"columns", &columns_}, {"mode", is_incremental ? "incremental" : "rerun"}};
}

void UpdatePrinter::Print(const v1::WeightedRow& change) {
  const auto& values = change.row().values();
  const RawJson weight{std::to_string(change.weight())};
  if (lines_.format() == OutputFormat::kJson) {
    RawJson row;
    AppendJson(change.row(), JsonStyle::kPlain, row.text);
    return lines_.Add({{"weight", weight}, {"row", row}});
  }
  if (lines_.format() == OutputFormat::kCsv) {
    Record record = {{"weight", weight}};
    std::vector<std::string> texts(values.size());
    for (int i = 0; i < values.size(); ++i) {
      record.push_back({columns_.at(i), CellOf(values[i], OutputFormat::kCsv, texts[i])});
    }
    return lines_.Add(std::move(record));
  }
  std::string text = fmt::format("{:+}", change.weight());
  for (int i = 0; i < values.size(); ++i) {
    text += fmt::format("  {}: ", columns_.at(i));
    AppendResultPattern(values[i], text);
  }
  lines_.Add(text);
}

}  // namespace nexus::cli
