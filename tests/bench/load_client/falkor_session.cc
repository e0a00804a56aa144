#include <fmt/format.h>
#include <hiredis/hiredis.h>

#include <algorithm>
#include <array>
#include <span>

#include "formats/json/writer.h"
#include "tests/bench/load_client/session.h"

namespace nexus::bench {
namespace {

std::span<redisReply*> PartsOf(const redisReply* reply) {
  return {reply->element, reply->elements};
}

// In the compact form, a value is its type's number and itself.
std::string JsonOfReply(const redisReply* cell) {
  constexpr int kNull = 1;
  constexpr int kString = 2;
  constexpr int kInteger = 3;
  constexpr int kFloat = 5;
  const redisReply* value = PartsOf(cell)[1];
  switch (PartsOf(cell)[0]->integer) {
    case kNull:
      return "null";
    case kString:
      return JsonString({value->str, static_cast<size_t>(value->len)});
    case kInteger:
      return std::to_string(value->integer);
    case kFloat:
      return value->str;
    default:
      throw std::runtime_error("An answer has a value that is no number and no string.");
  }
}

class FalkorSession final : public Session {
 public:
  FalkorSession(const std::string& host, int port)
      : context_(redisConnect(host.c_str(), port), redisFree) {
    if (context_->err != 0) throw std::runtime_error(context_->errstr);
  }

  void Run(const Request& request, Answer* answer) override {
    std::string text = "CYPHER ";
    for (const auto& [name, value] : request.parameters) {
      const auto* integer = std::get_if<int64_t>(&value);
      fmt::format_to(std::back_inserter(text), "{}={} ", name,
                     integer != nullptr ? std::to_string(*integer)
                                        : JsonString(std::get<std::string_view>(value)));
    }
    text += request.text;
    std::array<const char*, 4> words{request.writes ? "GRAPH.QUERY" : "GRAPH.RO_QUERY", "graph",
                                     text.c_str(), "--compact"};
    const std::unique_ptr<redisReply, decltype(&freeReplyObject)> reply(
        static_cast<redisReply*>(
            redisCommandArgv(context_.get(), words.size(), words.data(), nullptr)),
        freeReplyObject);
    if (reply == nullptr) throw std::runtime_error(context_->errstr);
    if (reply->type == REDIS_REPLY_ERROR) throw std::runtime_error(reply->str);
    // A header, rows and statistics; or for a query without columns the last alone.
    const std::span<redisReply*> parts = PartsOf(reply.get());
    if (parts.back()->type == REDIS_REPLY_ERROR) throw std::runtime_error(parts.back()->str);
    if (answer == nullptr || parts.size() < 3) return;
    for (const redisReply* row : PartsOf(parts[1])) {
      std::ranges::transform(PartsOf(row), std::back_inserter(answer->emplace_back()), JsonOfReply);
    }
  }

 private:
  std::unique_ptr<redisContext, decltype(&redisFree)> context_;
};

}  // namespace

std::unique_ptr<Session> OpenFalkor(std::string_view host_and_port) {
  const size_t colon = host_and_port.rfind(':');
  return std::make_unique<FalkorSession>(std::string(host_and_port.substr(0, colon)),
                                         std::stoi(std::string(host_and_port.substr(colon + 1))));
}

}  // namespace nexus::bench
