#pragma once

#include <filesystem>

#include "nexus/v1/admin_service.pb.h"

namespace nexus::cli {

// Answers as the server would, from the files of a stopped database. Warnings go to standard error.
// This is the CLI's only use of the storage engine.
v1::InspectResponse InspectDirectory(const std::filesystem::path& directory,
                                     const v1::InspectRequest& request);

}  // namespace nexus::cli
