#pragma once

#include "config/settings.h"

namespace nexus {

// Sends every log line of the process to standard error, at log_level and in log_format.
void StartLogging(const config::Settings& settings);

}  // namespace nexus
