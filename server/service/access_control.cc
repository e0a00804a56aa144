#include "server/service/access_control.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "base/machine.h"
#include "server/service/access/secrets.h"
#include "server/service/access/stored_catalog.h"
#include "server/service/server.h"

namespace nexus::service {
namespace {

constexpr std::chrono::seconds kLongestLoginWait{30};
// Logins that repeat one under way cost no hash, and so take no place among max_pending_logins.
constexpr size_t kMaxPlacelessLogins = 4096;

// A flood of logins leaves half the cores to other work.
unsigned HasherCount() { return std::clamp(UsableCores() / 2, 1U, 4U); }

bool HasRoomForLogin(OpenRequests& requests) {
  return std::ranges::none_of(requests.Loads(), [](const OpenRequests::Load& load) {
    return load.kind == "login" && load.open >= load.limit;
  });
}

}  // namespace

AccessControl::AccessControl(Server& server, nexus::Database& system)
    : server_(server),
      system_(system),
      authenticator_(LoadCatalog(system.GetSnapshot().definitions())),
      throttle_(std::max(1U, server.settings().max_pending_logins / 4)),
      catalog_thread_("nexus-system", 1),
      hashers_("nexus-passwords", HasherCount()) {}

Task<Session> AccessControl::Login(Request& request, std::string_view user,
                                   std::string_view password) {
  const User found = co_await TestPassword(request, user, password, Listing::kHere);
  const auto lifetime =
      std::chrono::ceil<std::chrono::seconds>(server_.settings().session_lifetime);
  // The extra second makes up for the part of this one that has passed.
  const WallTime expires = WallNow() + lifetime + std::chrono::seconds(1);
  co_return Session{authenticator_.OpenSession(found, expires), lifetime, found.role()};
}

Task<Caller> AccessControl::Identify(Request& request, std::string_view user,
                                     std::string_view password) {
  const User found = co_await TestPassword(request, user, password, Listing::kHere);
  co_return Caller{Caller::Proof::kSession, found.role(), found.name, found.password_hash};
}

void AccessControl::Logout(Request& request) {
  const Caller& caller = request.caller();
  if (caller.proof == Caller::Proof::kToken) {
    throw Error(ErrorCode::kInvalidState,
                "An API token has no session to log out of. An admin can revoke the token.");
  }
  if (caller.session_number == 0) return;
  request.set_audit_subject("user " + Quoted(caller.user));
  authenticator_.EndSession(caller);
  ReviewOpenRequests();
}

Task<> AccessControl::ChangePassword(Request& request, std::string_view current,
                                     std::string_view replacement) {
  CheckPassword(replacement);
  const std::string tested_hash = co_await TestOwnPassword(request, current);
  const std::string hash = co_await Hash(request, replacement);
  const Edit edit = [&](SystemCatalog& catalog) {
    ChangeOwnPassword(RequireUser(catalog, request.caller().user), tested_hash, hash);
  };
  co_await Change(request, edit);
}

Task<std::string> AccessControl::TestOwnPassword(Request& request, std::string_view password) {
  const User user =
      co_await TestPassword(request, request.caller().user, password, Listing::kByGate);
  co_return user.password_hash;
}

Task<User> AccessControl::TestPassword(Request& request, std::string_view name,
                                       std::string_view password, Listing listing) {
  if (catalog()->users.empty()) {
    throw Error(ErrorCode::kUnauthenticated,
                "This server has no users. Call it without logging in.");
  }
  if (password.size() > kMaxPasswordBytes) CheckPassword(password);
  LoginThrottle::Attempt attempt(throttle_, request.peer(), name,
                                 LoginThrottle::Attempt::Place::kLater);
  std::optional<OpenRequests::Admission> admission;
  const auto take_place = [&] {
    if (attempt.has_place()) return;
    attempt.TakePlace();
    if (listing == Listing::kHere)
      admission.emplace(server_.open_requests(), request, Workload::kLogin);
  };
  const std::shared_ptr<PasswordCache::Guess> guess =
      passwords_.Share(attempt.source(), name, password);
  // A repeat is let in only where any other guess would be. Otherwise being let in would show,
  // with no hash and no pause, that a guess equals another client's password.
  const bool is_placeless = guess.use_count() > 1 && placeless_logins_ < kMaxPlacelessLogins &&
                            attempt.IsUnhindered(Request::Clock::now()) &&
                            HasRoomForLogin(server_.open_requests());
  if (!is_placeless) take_place();
  placeless_logins_ += is_placeless ? 1 : 0;
  const absl::Cleanup leave = [&] { placeless_logins_ -= is_placeless ? 1 : 0; };

  // The throttle is asked on the hasher, so guesses sent together still see each other's failures.
  for (;;) {
    co_await hashers_.Enter();
    request.Check();
    const Request::Clock::time_point earliest = attempt.earliest();
    if (Request::Clock::now() >= earliest || guess->IsWrongFor(catalog()->FindUser(name))) break;
    if (earliest > request.started() + kLongestLoginWait) {
      throw Error(ErrorCode::kOverloaded,
                  "Too many logins from this address have failed. Try again later.");
    }
    take_place();
    co_await request.Sleep(earliest);
  }

  const std::shared_ptr<const SystemCatalog> known = catalog();
  const User* user = known->FindUser(name);
  // A name that is nobody's stays out of the log, as it may be a password in the wrong field.
  request.set_audit_subject(user != nullptr ? "user " + Quoted(name) : "an unknown user");
  const PasswordCache::Outcome outcome = passwords_.Test(*guess, user, password);
  if (outcome == PasswordCache::Outcome::kWrong) attempt.Fail(Request::Clock::now());
  if (outcome != PasswordCache::Outcome::kRight) {
    throw Error(ErrorCode::kUnauthenticated, "The user's name or password is wrong.");
  }
  attempt.Succeed();
  if (user->is_suspended) throw Error(ErrorCode::kUnauthenticated, "The user is suspended.");
  co_return *user;
}

Task<std::string> AccessControl::Hash(Request& request, std::string_view password) {
  CheckPassword(password);
  co_await hashers_.Enter();
  request.Check();
  co_return HashPassword(password);
}

Task<> AccessControl::Change(Request& request, const Edit& edit) {
  co_await request.YieldTo(catalog_thread_, WorkerPool::Length::kShort);
  std::exception_ptr failure;
  try {
    // The change before this one may have taken the caller's rights.
    Review(request);
    request.Check();
    Commit(edit);
    passwords_.KeepOnly(*catalog());
    server_.databases().Follow();
    ReviewOpenRequests(&request);
  } catch (...) {
    failure = std::current_exception();
  }
  co_await request.Yield();
  if (failure) std::rethrow_exception(failure);
}

void AccessControl::Commit(const Edit& edit) {
  const std::shared_ptr<const SystemCatalog> before = catalog();
  SystemCatalog after = *before;
  edit(after);
  std::optional<WriteTransaction> transaction;
  ListChanges(*before, after, [&](const std::string& name, const std::optional<std::string>& text) {
    if (!transaction) {
      RequireAdmin(*before, after);
      transaction = system_.BeginWrite();
    }
    transaction->SetDefinition(name, text);
  });
  if (!transaction) return;
  transaction->Commit();
  authenticator_.Publish(std::move(after));
}

void AccessControl::ReviewOpenRequests(const Request* spared) {
  server_.open_requests().ForEach([&](Request& open) {
    if (&open != spared) Review(open);
  });
}

void AccessControl::Review(Request& request) const {
  using enum Request::StopReason;
  const std::shared_ptr<const SystemCatalog> latest = catalog();
  const std::optional<Role> role = latest->RoleOf(request.caller());
  Request::StopReason reason = !role                           ? kCredentialsEnded
                               : *role < request.caller().role ? kRightsLowered
                                                               : kNone;
  request.ForEachGrant([&](const Request::Grant& grant) {
    if (reason != kNone) return;
    const std::string& name = grant.rights->database;
    const DatabaseRecord* record =
        grant.database != nullptr ? latest->FindDatabase(name, grant.database->uuid()) : nullptr;
    if (grant.database != nullptr && (record == nullptr || record->is_stopped)) {
      reason = kDatabaseGone;
    } else if (!Rights::Of(*latest, request.caller(), name).Cover(*grant.rights)) {
      reason = kRightsLowered;
    } else if (record != nullptr && record->is_read_only &&
               request.writer_use() == Request::WriterUse::kHolding &&
               request.writer_owner() == grant.database) {
      reason = kDatabaseReadOnly;
    }
  });
  if (reason != kNone) request.Stop(reason);
}

}  // namespace nexus::service
