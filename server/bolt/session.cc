#include "server/bolt/session.h"

#include "server/bolt/work.h"

namespace nexus::bolt {
namespace {

using cypher::Datum;
using service::Task;

// Drivers refuse a server whose name begins otherwise.
constexpr std::string_view kAgent = "Neo4j/5.26.0 (Nexus/" NEXUS_VERSION ")";

// A server without users takes any credentials, as many libraries cannot leave them out.
Task<> Identify(Exchange& exchange, service::Request& request, const Datum& credentials) {
  service::AccessControl& access = exchange.server().access();
  const std::string_view scheme = FindText(credentials, "scheme");
  const std::string_view secret = FindText(credentials, "credentials");
  if (access.catalog()->users.empty() || scheme.empty() || scheme == "none") {
    exchange.caller = access.authenticator().Identify("");
  } else if (scheme == "bearer") {
    exchange.caller = access.authenticator().Identify(fmt::format("Bearer {}", secret));
  } else if (scheme == "basic") {
    exchange.caller = co_await access.Identify(request, FindText(credentials, "principal"), secret);
  } else {
    throw Error(ErrorCode::kUnauthenticated, "The scheme must be basic or bearer, not {}.",
                Quoted(scheme));
  }
}

Violation OutOfPlace(Verb verb, std::string_view when) {
  return Violation(fmt::format("Message {:#04x} cannot come {}.", Raw(verb), when));
}

// The messages that a failure or an interruption makes the server ignore.
bool IsWork(Verb verb, const Dialect& dialect) {
  constexpr Verb kWork[] = {Verb::kRun,    Verb::kPull,     Verb::kDiscard, Verb::kBegin,
                            Verb::kCommit, Verb::kRollback, Verb::kRoute};
  return std::ranges::count(kWork, verb) > 0 ||
         (verb == Verb::kTelemetry && dialect.IsAtLeast(5, 4));
}

// It says which of a driver's functions begins the next transaction. Nothing else is done with it.
service::Concurrency ReadTelemetry(const Message& message) {
  constexpr int64_t kTransactionFunction = 0;
  constexpr int64_t kExecuteQuery = 3;
  constexpr int64_t kLastApi = 3;
  const bool is_number = !message.fields.empty() && message.fields[0].is(cypher::Kind::kInteger);
  const int64_t api = is_number ? message.fields[0].integer() : -1;
  if (api == kTransactionFunction || api == kExecuteQuery) return service::Concurrency::kConcurrent;
  if (api >= 0 && api <= kLastApi) return service::Concurrency::kDefault;
  throw Error(ErrorCode::kInvalidArgument, "TELEMETRY takes a number from 0 to {}.", kLastApi);
}

}  // namespace

Session::Session(Shared& shared, Link& link, Dialect dialect, Identity identity)
    : exchange_(shared, link, std::move(identity.peer)),
      number_(identity.number),
      address_(std::move(identity.own_address)) {
  exchange_.dialect = dialect;
}

service::Detached Session::Run([[maybe_unused]] std::shared_ptr<void> owner) {
  try {
    while (state_ != State::kEnded) {
      co_await AnswerAll();
      exchange_.Flush();
      // From here on, another thread may run the session.
      if (state_ != State::kEnded && exchange_.link().TryToIdle()) co_return;
    }
  } catch (const std::bad_alloc&) {
    state_ = State::kEnded;
  }
  exchange_.link().End();
}

Task<> Session::AnswerAll() {
  Link& link = exchange_.link();
  while (state_ != State::kEnded && !link.is_congested()) {
    try {
      std::optional<std::string> bytes = link.Take();
      if (!bytes) break;
      co_await Answer(*std::move(bytes));
    } catch (...) {
      Fail(CurrentError());
    }
    exchange_.FlushIfLarge();
  }
}

void Session::Fail(const Error& failure) {
  exchange_.Fail(failure);
  const bool is_fatal = IsViolation(failure) || failure.code() == ErrorCode::kUnauthenticated;
  state_ = state_ == State::kReady && !is_fatal ? State::kFailed : State::kEnded;
}

Task<> Session::Answer(std::string bytes) {
  const Verb verb = VerbOf(bytes);
  if (state_ == State::kNew || state_ == State::kGreeted) {
    if (verb != (state_ == State::kNew ? Verb::kHello : Verb::kLogon))
      throw OutOfPlace(verb, "before login");
    const Message message = co_await exchange_.Decode(std::move(bytes));
    if (verb == Verb::kHello) {
      co_await Greet(message.Map(0));
    } else {
      co_await LogIn(message.Map(0));
      exchange_.Succeed();
    }
  } else if (verb == Verb::kReset) {
    state_ = State::kReady;
    untold_.reset();
    exchange_.Succeed();
  } else if (verb == Verb::kLogoff && exchange_.dialect.has_logon()) {
    LogOff();
  } else if (!IsWork(verb, exchange_.dialect)) {
    throw OutOfPlace(verb, "after login");
  } else if (state_ == State::kFailed || exchange_.link().is_interrupted()) {
    exchange_.Ignore();
  } else if (untold_) {
    Fail(*untold_);
  } else {
    Message message = co_await exchange_.Decode(std::move(bytes));
    co_await AnswerWhenReady(std::move(message));
  }
}

Task<> Session::AnswerWhenReady(Message message) {
  const Verb verb = message.verb;
  if (verb == Verb::kRun || verb == Verb::kBegin) {
    Work work(exchange_, std::move(message));
    try {
      co_await work.Run();
    } catch (const Error& failure) {
      exchange_.lost_last_conflict |= failure.code() == ErrorCode::kTransactionConflict;
      if (work.owes_answer() || IsViolation(failure)) throw;
      untold_ = failure;
    }
  } else if (verb == Verb::kRoute) {
    Route(message);
  } else if (verb == Verb::kTelemetry) {
    exchange_.next_concurrency = ReadTelemetry(message);
    exchange_.Succeed();
  } else {
    throw OutOfPlace(verb, "outside a transaction");
  }
}

Task<> Session::Greet(const Datum& options) {
  exchange_.notification_filter.Apply(options);
  if (const Datum* routing = FindEntry(options, "routing", cypher::Kind::kMap)) {
    if (const std::string_view address = FindText(*routing, "address"); !address.empty())
      address_ = address;
  }
  const bool patches = !exchange_.dialect.has_utc && ListsText(options, "patch_bolt", "utc");
  exchange_.dialect.has_utc |= patches;
  state_ = State::kGreeted;
  if (!exchange_.dialect.has_logon()) co_await LogIn(options);
  const bool wants_telemetry =
      exchange_.dialect.IsAtLeast(5, 4) &&
      exchange_.server().settings().concurrent_writes == config::ConcurrentWrites::kAuto;
  exchange_.Succeed([&](Writer& out) {
    out.Map(patches ? 4 : 3)
        .String("server")
        .String(kAgent)
        .String("hints")
        .Map(wants_telemetry ? 1 : 0);
    if (wants_telemetry) out.String("telemetry.enabled").Boolean(true);
    out.String("connection_id").String(fmt::format("bolt-{}", number_));
    if (patches) out.String("patch_bolt").List(1).String("utc");
  });
}

Task<> Session::LogIn(const Datum& credentials) {
  const Exchange::Job job = [&](service::Request& request, service::RequestGate&) {
    return Identify(exchange_, request, credentials);
  };
  try {
    co_await exchange_.Request(exchange_.shared().login, std::nullopt, job);
  } catch (const Error& failure) {
    if (failure.code() != ErrorCode::kUnauthenticated) throw;
    throw Error(failure).Because("LoginFailed");
  }
  state_ = State::kReady;
  exchange_.link().set_max_message_bytes(exchange_.server().settings().max_message_bytes);
}

// It is never ignored, not even while a RESET waits. A client that had sent its LOGON too would
// then go on as the old user, and take itself for the new one.
void Session::LogOff() {
  if (state_ == State::kFailed || untold_)
    throw OutOfPlace(Verb::kLogoff, "after a failure, before RESET");
  state_ = State::kGreeted;
  exchange_.caller = {};
  exchange_.link().set_max_message_bytes(std::nullopt);
  exchange_.Succeed();
}

// Every role has the address by which the client came, which is right behind a mapped port too.
void Session::Route(const Message& message) {
  constexpr int kLifetimeSeconds = 300;
  const std::shared_ptr<const service::SystemCatalog> catalog =
      exchange_.server().access().catalog();
  if (!catalog->RoleOf(exchange_.caller)) throw service::CredentialsEnded(exchange_.caller);
  std::string_view database = DatabaseIn(message.Map(2));
  if (database.empty()) {
    database = catalog->HomeOf(exchange_.caller.user);
  } else {
    service::Server::Resolve(*catalog, exchange_.caller, database);
  }
  const std::string_view given = FindText(message.Map(0), "address");
  exchange_.Succeed([&](Writer& out) {
    out.Map(1)
        .String("rt")
        .Map(3)
        .String("ttl")
        .Integer(kLifetimeSeconds)
        .String("db")
        .String(database);
    out.String("servers").List(3);
    for (const std::string_view role : {"WRITE", "READ", "ROUTE"}) {
      out.Map(2)
          .String("role")
          .String(role)
          .String("addresses")
          .List(1)
          .String(given.empty() ? address_ : given);
    }
  });
}

}  // namespace nexus::bolt
