#pragma once

#include "cypher/logical/plan.h"

namespace nexus::cypher::bound {

// Resolves a statement's variables, functions and procedures, and checks what can be checked
// without running it. Throws an Error with a position in `text`.
logical::Statement Bind(const syntax::Statement& parsed, std::string_view text,
                        const ProcedureTable& procedures, const Cancellation& cancellation);

}  // namespace nexus::cypher::bound
