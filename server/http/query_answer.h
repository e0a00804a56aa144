#pragma once

#include "server/http/messages/held_body.h"
#include "server/http/messages/json_body.h"
#include "server/service/server.h"

namespace nexus::http {

// Runs a statement, commits it, and returns the JSON of its answer. Nothing
// is sent before the end, as an error may yet take the place of the whole answer.
service::Task<HeldBody> AnswerQuery(service::Database& database, service::Request& request,
                                    QueryBody body);

}  // namespace nexus::http
