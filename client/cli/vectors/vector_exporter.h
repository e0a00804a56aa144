// Writes a scan's vectors to `out`, and to `ids`, if it is not null, a CSV file of their owners.
#pragma once

#include "client/cli/vectors/vector_scan.h"
#include "formats/file/output_file.h"

namespace nexus::cli {

// Streams.
void ExportNpy(VectorScan& scan, formats::OutputFile& out, formats::OutputFile* ids);

// Holds all in memory. Warns of what EdgeVec cannot hold.
void ExportEdgeVec(VectorScan& scan, formats::OutputFile& out, formats::OutputFile* ids);

}  // namespace nexus::cli
