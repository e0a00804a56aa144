#include "tests/storage/support/captured_log.h"

#include <spdlog/sinks/ringbuffer_sink.h>
#include <spdlog/spdlog.h>

namespace nexus::test {

struct CapturedLog::Impl {
  std::shared_ptr<spdlog::logger> previous = spdlog::default_logger();
  std::shared_ptr<spdlog::sinks::ringbuffer_sink_mt> sink =
      std::make_shared<spdlog::sinks::ringbuffer_sink_mt>(100);
};

CapturedLog::CapturedLog() : impl_(std::make_unique<Impl>()) {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("captured", impl_->sink));
}

CapturedLog::~CapturedLog() { spdlog::set_default_logger(impl_->previous); }

std::string CapturedLog::Text() const {
  return fmt::to_string(fmt::join(impl_->sink->last_formatted(), ""));
}

}  // namespace nexus::test
