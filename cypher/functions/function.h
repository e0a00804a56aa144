// The table of scalar functions. One entry adds one.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "cypher/runtime/context.h"

namespace nexus::cypher {

struct Parameter {
  enum Use : uint8_t { kRequired, kOptional, kRepeated };

  std::string_view name;
  Type type;
  Use use = kRequired;
};

struct Function {
  enum Trait : uint8_t {
    // Without it, the result is null if any argument is, and `call` does not run.
    kSeesNulls = 1,
    // Two calls in one query may differ, as with rand().
    kVolatile = 2,
    // Fixed within a query but not from one to the next, as with timestamp().
    kReadsClock = 4,
    // Without it, the caller refuses an argument whose kind the parameter's type does not allow.
    // The elements of a list are always for `call` to check.
    kChecksOwnArguments = 8,
    // It reads the clock if its `input` is left out, or is only a time zone, as with date().
    kDefaultsToNow = 16,
    // It does not read all of a large argument, or else counts that work itself, as with head().
    kCountsOwnWork = 32,
    // A node or a relationship may be a virtual one, as with labels().
    kTakesVirtual = 64,
  };

  std::string_view name;  // As the manual spells it, with any namespace: "date.truncate".
  std::vector<Parameter> parameters;
  Type result;
  std::string_view category;  // As in SHOW FUNCTIONS: "String", "Temporal".
  std::string_view description;
  std::function<Datum(std::span<const Datum> arguments, Context& context)> call;
  uint8_t traits = 0;
};

// By name.
std::span<const Function> AllFunctions();

// Whatever the case; null if there is none.
const Function* FindFunction(std::string_view name);

}  // namespace nexus::cypher
