#pragma once

#include <functional>

#include "formats/file/input_file.h"
#include "nexus/v1/record_service.pb.h"

namespace nexus::cli {

// Reads JSON Lines in which each object has an `id`. An error names the file and the line.
void ReadRecordLines(const formats::InputFile& file, const std::string& encoding,
                     const std::function<void(v1::Record)>& take);

}  // namespace nexus::cli
