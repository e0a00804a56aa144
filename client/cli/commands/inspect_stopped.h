#pragma once

#include <filesystem>

#include "nexus/v1/admin_service.pb.h"
#include "storage/keys/key_source.h"

namespace nexus::cli {

// Answers as the server would, from the files of a stopped database. Warnings go to standard error.
v1::InspectResponse InspectDirectory(const std::filesystem::path& directory, const KeySource& key,
                                     const v1::InspectRequest& request);

}  // namespace nexus::cli
