#include "client/embedded/nexus.h"

#include "base/per_process.h"
#include "config/loader.h"
#include "proto/error_codec.h"
#include "server/grpc/local/local_server.h"
#include "server/logging/logging.h"

namespace nexus {
namespace {

using rpc::LocalCall;

// What only the process that made it may touch.
class OfOneProcess {
 public:
  bool is_inherited() const { return generation_ != ForkGeneration(); }

  void RequireOwn() const {
    if (!is_inherited()) return;
    throw Error(ErrorCode::kInvalidState,
                "The database was opened before a fork, and only the parent process may use it. "
                "Serve it with nexusd to share it between processes.");
  }

 private:
  const uint32_t generation_ = ForkGeneration();
};

config::Settings ReadSettings(std::span<const char* const> flags) {
  config::Sources sources{.arguments = {flags.begin(), flags.end()},
                          .environment = {"NEXUS_LOG_LEVEL=error"},
                          .default_file = {}};
  config::Loaded loaded = config::Load(sources);
  if (loaded.reply) throw Error(ErrorCode::kInvalidArgument, "That flag is not a setting.");
  return std::move(loaded.settings);
}

std::optional<service::Request::Clock::time_point> DeadlineAfter(double seconds) {
  using Clock = service::Request::Clock;
  const std::chrono::duration<double> timeout(seconds);
  if (seconds >= 0 && timeout < service::kLongestTimeout)
    return Clock::now() + std::chrono::duration_cast<Clock::duration>(timeout);
  return std::nullopt;
}

NexusStatus Give(grpc::Slice bytes, NexusStatus status, NexusReply& reply) {
  thread_local grpc::Slice latest;
  latest = std::move(bytes);
  reply.data = reinterpret_cast<const char*>(latest.begin());
  reply.size = latest.size();
  return status;
}

NexusStatus Reporting(NexusReply* reply, const auto& work) noexcept {
  *reply = {};
  try {
    return work();
  } catch (...) {
    try {
      const std::string error = proto::EncodeError(CurrentError()).SerializeAsString();
      return Give(grpc::Slice(error), NEXUS_FAILED, *reply);
    } catch (...) {
      return NEXUS_FAILED;
    }
  }
}

NexusStatus Receive(LocalCall& call, uint32_t wait_ms, NexusReply& reply) {
  grpc::Slice message;
  const LocalCall::Taken taken = call.Take(message, std::chrono::milliseconds(wait_ms));
  if (taken == LocalCall::Taken::kMessage) return Give(std::move(message), NEXUS_MESSAGE, reply);
  return taken == LocalCall::Taken::kEnd ? NEXUS_DONE : NEXUS_NOT_YET;
}

}  // namespace
}  // namespace nexus

struct NexusEngine : nexus::OfOneProcess {
  explicit NexusEngine(nexus::config::Settings settings) : server(std::move(settings)) {}
  nexus::rpc::LocalServer server;
};

struct NexusCall : nexus::OfOneProcess {
  explicit NexusCall(std::shared_ptr<nexus::LocalCall> started) : call(std::move(started)) {}
  const std::shared_ptr<nexus::LocalCall> call;
};

NexusStatus nexus_open(const char* const* settings, size_t count, NexusEngine** engine,
                       NexusReply* reply) {
  return nexus::Reporting(reply, [&] {
    nexus::config::Settings read = nexus::ReadSettings({settings, count});
    nexus::StartLogging(read);
    *engine = new NexusEngine(std::move(read));
    return NEXUS_DONE;
  });
}

NexusStatus nexus_close(NexusEngine* engine, NexusReply* reply) {
  return nexus::Reporting(reply, [&] {
    if (!engine->is_inherited()) engine->server.Close();
    return NEXUS_DONE;
  });
}

void nexus_free(NexusEngine* engine) {
  if (engine != nullptr && !engine->is_inherited()) delete engine;
}

NexusStatus nexus_start(const NexusTarget* target, const char* message, size_t size,
                        NexusReply* reply) {
  return nexus::Reporting(reply, [&] {
    target->engine->RequireOwn();
    const nexus::LocalCall::Headers headers{target->authorization, target->database,
                                            nexus::DeadlineAfter(target->timeout_seconds)};
    auto call = target->engine->server.Start(target->method, headers, {message, size});
    if (call->has_only_outcome_left()) return nexus::Receive(*call, 0, *reply);
    reply->call = new NexusCall(std::move(call));
    return NEXUS_NOT_YET;
  });
}

NexusStatus nexus_send(NexusCall* call, const char* message, size_t size, uint32_t wait_ms) {
  using Sent = nexus::LocalCall::Sent;
  NexusReply unused;
  const NexusStatus status = nexus::Reporting(&unused, [&] {
    call->RequireOwn();
    if (message == nullptr) {
      call->call->EndSending();
      return NEXUS_DONE;
    }
    const Sent sent = call->call->Send({message, size}, std::chrono::milliseconds(wait_ms));
    if (sent == Sent::kCallHasEnded) return NEXUS_FAILED;
    return sent == Sent::kYes ? NEXUS_DONE : NEXUS_NOT_YET;
  });
  // The call must not go on without a message that could not be queued.
  if (status == NEXUS_FAILED) nexus_cancel(call);
  return status;
}

NexusStatus nexus_receive(NexusCall* call, uint32_t wait_ms, NexusReply* reply) {
  return nexus::Reporting(reply, [&] {
    call->RequireOwn();
    return nexus::Receive(*call->call, wait_ms, *reply);
  });
}

void nexus_cancel(NexusCall* call) {
  if (!call->is_inherited()) call->call->Cancel();
}

void nexus_release(NexusCall* call) {
  if (call == nullptr || call->is_inherited()) return;
  call->call->Cancel();
  delete call;
}
