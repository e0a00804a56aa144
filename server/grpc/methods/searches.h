#pragma once

#include "server/grpc/methods/read.h"

namespace nexus::rpc {

std::unique_ptr<Read> StartSearch(const v1::SearchVectorsRequest& message,
                                  const ReadContext& context);
std::unique_ptr<Read> StartSearch(const v1::BatchSearchVectorsRequest& message,
                                  const ReadContext& context);
std::unique_ptr<Read> StartSearch(const v1::SearchTextRequest& message, const ReadContext& context);
std::unique_ptr<Read> StartSearch(const v1::SearchHybridRequest& message,
                                  const ReadContext& context);

}  // namespace nexus::rpc
