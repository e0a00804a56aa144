#pragma once

#include "nexus/v1/feed_service.pb.h"
#include "server/grpc/methods/service_names.h"
#include "server/service/operations/subscription.h"

namespace nexus::rpc {

// One Subscribe. The arguments must outlive it.
class LiveQueryAnswer {
 public:
  using Message = v1::SubscribeRequest;
  using Part = v1::SubscribeResponse;

  LiveQueryAnswer(Database& database, Request& request, const Message& message);

  // Waits for news and fills the empty `part`. Another always follows.
  Task<bool> Next(Part& part);

 private:
  service::Subscription subscription_;
};

}  // namespace nexus::rpc
