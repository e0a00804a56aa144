#include "server/logging/logging.h"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "base/text/utf8.h"
#include "server/grpc/front_end.h"

namespace nexus {
namespace {

// The message as the inside of a JSON string, whatever bytes it has.
class JsonMessage final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& line, const std::tm&,
              spdlog::memory_buf_t& out) override {
    for (std::string_view rest(line.payload.data(), line.payload.size()); !rest.empty();) {
      const char* start = rest.data();
      const int32_t code = TakeCodePoint(rest);
      if (code < ' ') {
        fmt::format_to(std::back_inserter(out), "\\u{:04x}", code < 0 ? 0xFFFD : code);
        continue;
      }
      if (code == '"' || code == '\\') out.push_back('\\');
      out.append(start, rest.data());
    }
  }

  std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<JsonMessage>();
  }
};

}  // namespace

void StartLogging(const config::Settings& settings) {
  auto formatter = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  formatter->add_flag<JsonMessage>('*').set_pattern(
      settings.log_format == "json"
          ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":"%*"})"
          : "%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v");
  // Other threads may be logging by the time of a later call, so the logger stays.
  [[maybe_unused]] static const bool kHasLogger = [] {
    spdlog::set_default_logger(spdlog::stderr_color_mt("nexusd"));
    rpc::RouteLibraryLogs();
    return true;
  }();
  spdlog::set_formatter(std::move(formatter));
  spdlog::set_level(spdlog::level::from_str(settings.log_level));
}

}  // namespace nexus
