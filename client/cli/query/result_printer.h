#pragma once

#include <string>

#include "client/cli/output/printer.h"
#include "client/cpp/row_stream.h"

namespace nexus::cli {

// For a table or CSV. It may point into `text`.
Cell CellOf(const v1::ResultValue& value, OutputFormat format, std::string& text);

// Prints a query's rows as they come, and its plan. Returns the number of rows.
uint64_t PrintResult(client::RowStream& rows, Printer& printer);

// Such as "Created 2 nodes, set 3 properties." Empty if nothing was changed.
std::string DescribeCounts(const v1::UpdateCounts& counts);

void AddCounts(const v1::UpdateCounts& counts, v1::UpdateCounts& total);

}  // namespace nexus::cli
