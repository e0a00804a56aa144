#include <fmt/format.h>

#include "client/bolt/connection.h"
#include "client/cpp/error.h"
#include "formats/json/writer.h"
#include "tests/bench/load_client/session.h"

namespace nexus::bench {
namespace {

namespace bolt = client::bolt;
using Kind = nexus::bolt::Token::Kind;

std::string JsonOf(const nexus::bolt::Token& token) {
  switch (token.kind) {
    case Kind::kNull:
      return "null";
    case Kind::kInteger:
      return std::to_string(token.integer);
    case Kind::kFloat:
      return fmt::format("{:.17e}", token.number);
    case Kind::kString:
      return JsonString(token.text);
    default:
      throw std::runtime_error("An answer has a value that is no number and no string.");
  }
}

class BoltSession final : public Session {
 public:
  explicit BoltSession(std::string_view uri) : address_(bolt::Address::Parse(uri)) { Connect(); }

  // As drivers do, it tries again after a transient failure, such as a deadlock.
  void Run(const Request& request, Answer* answer) override {
    constexpr int kMaxTries = 10;
    for (int tries = 1;; ++tries) {
      try {
        return Try(request, answer);
      } catch (const client::Error& error) {
        const bool is_transient =
            std::string_view(error.what()).find(".TransientError.") != std::string_view::npos;
        if (!is_transient || tries == kMaxTries) throw;
        Connect();
      }
    }
  }

 private:
  void Connect() { connection_ = std::make_unique<bolt::Connection>(address_, bolt::Login()); }

  void Try(const Request& request, Answer* answer) {
    const auto parameters = [&](bolt::Writer& out) {
      out.Map(request.parameters.size());
      for (const auto& [name, value] : request.parameters) {
        out.String(name);
        const auto* integer = std::get_if<int64_t>(&value);
        integer != nullptr ? out.Integer(*integer) : out.String(std::get<std::string_view>(value));
      }
    };
    const auto on_record = [&](bolt::Reader& values) {
      if (answer != nullptr) answer->emplace_back();
      while (!values.at_end()) {
        const nexus::bolt::Token token = values.Next();
        if (answer != nullptr) answer->back().push_back(JsonOf(token));
      }
    };
    request.writes ? connection_->Write(request.text, parameters, on_record)
                   : connection_->Read(request.text, parameters, on_record);
  }

  const bolt::Address address_;
  std::unique_ptr<bolt::Connection> connection_;
};

}  // namespace

std::unique_ptr<Session> OpenBolt(std::string_view uri) {
  return std::make_unique<BoltSession>(uri);
}

}  // namespace nexus::bench
