// The engine's log lines, which go to spdlog's default logger.
#pragma once

#include <string_view>

namespace nexus {

void LogInfo(std::string_view message);
void LogWarning(std::string_view message);
void LogError(std::string_view message);

// For a program that reports failures itself.
void SilenceLog();

}  // namespace nexus
