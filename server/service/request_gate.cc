#include "server/service/request_gate.h"

#include "base/log.h"
#include "base/text/printable.h"

namespace nexus::service {
namespace {

bool IsServersFault(ErrorCode code) {
  return code == ErrorCode::kInternal || code == ErrorCode::kIoError ||
         code == ErrorCode::kDiskFull || code == ErrorCode::kDataDamaged;
}

std::string Describe(const Request& request, const std::string& database) {
  const std::string& subject = request.audit_subject();
  return fmt::format("{}{}{} by {} from {}", request.method(),
                     subject.empty() ? "" : " (" + subject + ")",
                     database.empty() ? "" : " in " + Quoted(database), request.caller().Describe(),
                     request.peer());
}

}  // namespace

void RequestGate::Enter(std::string_view authorization) {
  Pass(method_.role == Role::kAnyone ? Caller()
                                     : server_.access().authenticator().Identify(authorization));
}

void RequestGate::Enter(Caller caller) {
  const std::optional<Role> role = server_.access().catalog()->RoleOf(caller);
  if (!role) throw CredentialsEnded(caller);
  caller.role = *role;
  Pass(std::move(caller));
}

void RequestGate::Pass(Caller caller) {
  request_.set_caller(std::move(caller));
  if (method_.role == Role::kAdmin && method_.scope == Method::Scope::kServer) {
    auto rights =
        std::make_shared<Rights>(Rights::Of(*server_.access().catalog(), request_.caller()));
    rights->Require(Right::kServer, method_.name, request_.caller());
    request_.AddGrant({std::move(rights)});
  }
  Admit(method_.workload);
}

Task<> RequestGate::Use(std::string_view name) {
  const bool is_query =
      method_.workload == Workload::kQueued || method_.workload == Workload::kStream;
  const std::function<void()> count = [this] { CountAsWork(); };
  std::optional<Error> refusal;
  try {
    database_ = co_await server_.Use(
        request_, name, is_query ? Database::Use::kQuery : Database::Use::kOther, &count);
  } catch (const Error& error) {
    if (!name.empty() || method_.scope != Method::Scope::kStatements) throw;
    request_.cancellation().ThrowIfStopped();
    refusal = error;
  }
  if (refusal) {
    database_ = co_await server_.Use(request_, kSystemDatabase, Database::Use::kOther, &count);
    database_->StandInFor(*std::move(refusal));
  }

  if (database_->name() != kDefaultDatabase) logged_database_ = database_->name();
  if (method_.role == Role::kWriter) database_->Require(Right::kWrite, method_.name);
  if (method_.role == Role::kAdmin) {
    database_->Require(Right::kMaintenance, method_.name);
    // These work on the files, past any view. The server's admins could lift their own rules.
    if (request_.caller().role != Role::kAdmin) database_->RequireSeeingAll(method_.name);

  } else if (database_->is_restricted() && method_.scope == Method::Scope::kDatabase) {
    // A single read of such a view may pass over the whole graph.
    CountAsWork();
    co_await server_.query_threads().TurnFor(request_);
  }
}

void RequestGate::CountAsWork() {
  if (!is_counted_)
    Admit(method_.role == Role::kAdmin ? Workload::kMaintenance : Workload::kQueued);
}

void RequestGate::Admit(Workload workload) {
  admission_.emplace(server_.open_requests(), request_, workload);
  is_counted_ = workload != Workload::kInstant;
  // A change to the accounts just now would not have found this request on the list.
  if (is_counted_) server_.access().Review(request_);
}

void RequestGate::Record(const std::optional<Error>& failure) {
  const auto duration = Request::Clock::now() - request_.started();
  method_.latencies[failure ? static_cast<size_t>(failure->code()) : 0].Add(duration);

  // Calls without good credentials are only counted, or anyone could fill the log.
  const bool is_known = !request_.caller().is_anonymous();
  if ((method_.role == Role::kAdmin && is_known) || !request_.audit_subject().empty()) {
    if (failure) {
      LogWarning(fmt::format("Audit: {} failed: {}", Describe(request_, logged_database_),
                             failure->what()));
    } else {
      LogInfo(fmt::format("Audit: {} succeeded.", Describe(request_, logged_database_)));
    }
  }
  if (failure && IsServersFault(failure->code())) {
    LogError(fmt::format("{} failed: {}", method_.name, failure->what()));
  }
  const std::chrono::milliseconds slow = server_.settings().slow_request_time;
  if (is_known && !request_.is_endless() && slow.count() > 0 && duration >= slow) {
    const std::string query = request_.query();
    LogWarning(fmt::format("Slow request: {} {} after {} ms.{}",
                           Describe(request_, logged_database_), failure ? "failed" : "succeeded",
                           std::chrono::floor<std::chrono::milliseconds>(duration).count(),
                           query.empty() ? "" : " Query: " + Printable(query)));
  }
}

}  // namespace nexus::service
