#include "server/grpc/dispatcher.h"

#include <pthread.h>

#include "base/log.h"
#include "base/machine.h"
#include "server/grpc/intake.h"
#include "server/grpc/network_call.h"
#include "server/grpc/routes.h"
#include "server/service/request_gate.h"

namespace nexus::rpc {
namespace {

using google::protobuf::MethodDescriptor;
using google::protobuf::ServiceDescriptor;
using service::Workload;

}  // namespace

// A service whose methods are all asynchronous and raw. Each is also a stream, or gRPC would read
// its whole message before it announced the call.
class Dispatcher::RawService final : public grpc::Service {
 public:
  using Stream = grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  explicit RawService(const ServiceDescriptor& descriptor) : descriptor_(descriptor) {
    for (int index = 0; index < descriptor.method_count(); ++index) {
      const std::string& path = paths_.emplace_back(
          fmt::format("/{}/{}", descriptor.full_name(), descriptor.method(index)->name()));
      AddMethod(new grpc::internal::RpcServiceMethod(
          path.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
      MarkMethodRaw(index);
    }
  }

  const ServiceDescriptor& descriptor() const { return descriptor_; }

  void AskForCall(const MethodDescriptor& method, grpc::ServerContext& context, Stream& stream,
                  grpc::ServerCompletionQueue& queue, Event& arrival) {
    RequestAsyncBidiStreaming(method.index(), &context, &stream, &queue, &queue, &arrival);
  }

 private:
  const ServiceDescriptor& descriptor_;
  std::deque<std::string> paths_;  // gRPC keeps pointers to them.
};

class Dispatcher::CallCount {
 protected:
  explicit CallCount(Dispatcher& dispatcher) : dispatcher_(dispatcher) {
    const MutexLock lock(dispatcher_.mutex_);
    ++dispatcher_.calls_;
  }

  ~CallCount() {
    const MutexLock lock(dispatcher_.mutex_);
    if (--dispatcher_.calls_ == 0) dispatcher_.no_calls_.notify_all();
  }

  Dispatcher& dispatcher_;
};

// CallCount comes first among its bases, so the call counts until all of it is gone.
class Dispatcher::RoutedCall final : CallCount, public NetworkCall, public Event {
 public:
  RoutedCall(Dispatcher& dispatcher, RawService& owner, const MethodDescriptor& method,
             const Route& route, service::Method& served)
      : CallCount(dispatcher),
        NetworkCall(dispatcher.server_, dispatcher.health_, method),
        owner_(owner),
        route_(route),
        served_(served) {}

  static void AskFor(Dispatcher& dispatcher, RawService& owner, const MethodDescriptor& method,
                     const Route& route, service::Method& served) {
    const auto call = std::make_shared<RoutedCall>(dispatcher, owner, method, route, served);
    if (route.workload != Workload::kInstant || route.role == service::Role::kAnyone)
      call->WatchForCancellation();
    call->self_ = call;
    call->is_asked_for_ = true;
    owner.AskForCall(method, call->context_, call->stream_, *dispatcher.queue_, *call);
  }

  void Complete(bool arrived) override {
    NEXUS_ASSERT(is_asked_for_);  // Also orders this thread after the one that asked.
    const std::shared_ptr<RoutedCall> self = std::move(self_);
    if (!arrived) return Abandon();
    try {
      Begin(served_);
      Serve(self);
    } catch (const std::bad_alloc&) {
      context_.TryCancel();
    }
    // Asking after the answer has gone keeps that off the client's wait.
    AskFor(dispatcher_, owner_, method(), route_, served_);
  }

 private:
  service::Detached Serve([[maybe_unused]] std::shared_ptr<RoutedCall> keep_alive) {
    service::RequestGate gate(server(), served_, request());
    Intake::Entry entry(dispatcher_.intake_, *this);
    const bool needs_caller = route_.role != service::Role::kAnyone;
    const bool is_login = !needs_caller && !route_.is_standard();
    std::optional<Error> failure;
    try {
      if (!route_.is_standard()) gate.Enter(Header("authorization"));
      needs_caller ? entry.OpenAsKnown() : entry.OpenAsAnonymous();
      if (route_.scope != service::Method::Scope::kServer) {
        co_await gate.Use(Header("nexus-database"));
        database_ = &gate.database();
      }
      if (!method().client_streaming()) {
        co_await AwaitMessage();
        // A large message is never instant: it takes a worker to parse.
        if (needs_caller && incoming_bytes() > service::kSmallMessageBytes) gate.CountAsWork();
      }
      if (is_login) entry.StopCounting();
      co_await route_.serve(*this);
      if (is_login) entry.TrustConnection();
      if (reply_bytes() > service::kSmallMessageBytes) gate.CountAsWork();
    } catch (...) {
      failure = request().Explain(CurrentError());
    }
    gate.Leave();
    try {
      if (!entry.is_open()) {
        const bool is_known = !request().caller().is_anonymous();
        is_known ? entry.OpenAsKnown() : entry.OpenAsAnonymous();
      }
      if (!route_.is_standard()) {
        if (!gate.is_admitted()) replies_.clear();
        gate.Record(failure);
      }
      co_await Finish(failure);
    } catch (const std::bad_alloc&) {
      context_.TryCancel();
    }
  }

  RawService& owner_;
  const Route& route_;
  service::Method& served_;
  std::shared_ptr<RoutedCall> self_;  // Until the call arrives.
  std::atomic<bool> is_asked_for_ = false;
};

Dispatcher::Dispatcher(service::Server& server, Health& health, Intake& intake,
                       grpc::ServerBuilder& builder)
    : server_(server), health_(health), intake_(intake), queue_(builder.AddCompletionQueue()) {
  for (const std::string_view name : ServiceNames()) {
    builder.RegisterService(
        services_.emplace_back(std::make_unique<RawService>(DescribeService(name))).get());
  }
}

Dispatcher::~Dispatcher() { Stop(); }

void Dispatcher::Stop() {
  if (is_stopped_) return;
  {
    MutexLock lock(mutex_);
    no_calls_.wait(lock, [this]() NEXUS_REQUIRES(mutex_) { return calls_ == 0; });
  }
  queue_->Shutdown();
  Poll();
  threads_.clear();
  is_stopped_ = true;
}

void Dispatcher::Start() {
  const unsigned thread_count = UsableCores() + 1;
  for (const auto& raw : services_) {
    for (int index = 0; index < raw->descriptor().method_count(); ++index) {
      const MethodDescriptor& method = *raw->descriptor().method(index);
      const Route& route = RouteOf(method);
      service::Method& served =
          route.is_standard()
              ? standard_
              : server_.methods().Add(method.name(), route.role, route.workload, route.scope);
      for (unsigned i = 0; i < 2 * thread_count; ++i) {
        RoutedCall::AskFor(*this, *raw, method, route, served);
      }
    }
  }
  for (unsigned i = 0; i < thread_count; ++i) {
    threads_.emplace_back([this] { Poll(); });
    pthread_setname_np(threads_.back().native_handle(), "nexus-grpc");
  }
}

void Dispatcher::Poll() {
  void* tag = nullptr;
  bool ok = false;
  while (queue_->Next(&tag, &ok)) {
    try {
      static_cast<Event*>(tag)->Complete(ok);
    } catch (const std::bad_alloc&) {
      LogError("There is no memory to accept a call with.");
    }
  }
}

}  // namespace nexus::rpc
