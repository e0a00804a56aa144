#include "base/log.h"

#include <spdlog/spdlog.h>

namespace nexus {

void LogInfo(std::string_view message) { spdlog::info(message); }
void LogWarning(std::string_view message) { spdlog::warn(message); }
void LogError(std::string_view message) { spdlog::error(message); }

void SilenceLog() { spdlog::set_level(spdlog::level::off); }

}  // namespace nexus
