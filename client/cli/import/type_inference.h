#pragma once

#include "client/cli/import/csv_rows.h"

namespace nexus::cli {

// Gives a type to each stored column that has none, by reading the whole table if need be, and says
// on standard error what it chose.
void InferTypes(CsvTable& table);

}  // namespace nexus::cli
