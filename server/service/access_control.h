#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "base/mutex.h"
#include "server/service/access/account_changes.h"
#include "server/service/access/authenticator.h"
#include "server/service/access/login_throttle.h"
#include "server/service/access/password_cache.h"
#include "server/service/request.h"
#include "server/service/task.h"
#include "server/service/worker_pool.h"

namespace nexus::service {

class Database;
class Server;

struct Session {
  std::string token;
  std::chrono::seconds lifetime;
  Role role;
};

// Who may call: logins, changes to accounts, and their effect on running requests. Passwords are
// hashed on a few threads of its own, which bounds their memory. Usable from any thread.
class AccessControl {
 public:
  // `database` holds the accounts.
  AccessControl(Server& server, Database& database);

  const Authenticator& authenticator() const { return authenticator_; }
  std::shared_ptr<const Accounts> accounts() const { return authenticator_.accounts(); }

  // Throws kUnauthenticated, the same whether or not the user exists. The request must have passed
  // its gate as kInstant: it is counted here, where identical logins can be counted once.
  Task<Session> Login(Request& request, std::string_view user, std::string_view password);
  // Likewise, for a connection that stays logged in.
  Task<Caller> Identify(Request& request, std::string_view user, std::string_view password);
  // Each is for the request's caller.
  void Logout(Request& request);
  Task<> ChangePassword(Request& request, std::string_view current, std::string_view replacement);

  // Checks a new password, and returns its hash.
  Task<std::string> Hash(Request& request, std::string_view password);

  // Commits the change. By the time it returns, the change holds for every request.
  //
  // A change that takes rights away must not wait for the writer behind those who lose them.
  // `preview` does to a copy of the accounts what `apply` will do, so that they can be ended first.
  Task<> Change(Request& request, const std::function<void(AccountChange&)>& apply,
                const std::function<void(Accounts&)>& preview, Role needed = Role::kAdmin);

  // Stops the request if its caller's proof is no longer good, or is good for less.
  void Review(Request& request) const;

 private:
  enum class Listing : uint8_t { kByGate, kHere };

  Task<User> TestPassword(Request& request, std::string_view name, std::string_view password,
                          Listing listing);
  void ReviewOpenRequests();
  void EndThoseWhoLoseRights(const std::function<void(Accounts&)>& preview);

  Server& server_;
  Database& database_;
  Authenticator authenticator_;
  LoginThrottle throttle_;
  PasswordCache passwords_;
  std::atomic<size_t> placeless_logins_ = 0;
  Mutex changers_mutex_;
  // Those in Change. They keep their order among themselves.
  std::set<const Request*> changers_ ABSL_GUARDED_BY(changers_mutex_);
  WorkerPool hashers_;
};

}  // namespace nexus::service
