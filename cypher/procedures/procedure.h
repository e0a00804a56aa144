// The table of procedures. One entry adds one.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <memory>
#include "cypher/runtime/context.h"

namespace nexus::cypher {

// Fills `row`, which has a place for each output, and returns true; or returns false at the end.
using RowSource = std::function<bool(std::span<Datum> row)>;

struct Procedure {
  struct Filter {
    std::function<bool(const Datum& candidate)> accepts;
    Datum candidates;  // If it is a list, it has every entity that may be accepted.
  };
  struct Input {
    std::string name;
    Type type;
    std::optional<Datum> default_value;
  };
  struct Output {
    std::string name;
    Type type;
  };

  std::string name;
  std::vector<Input> inputs;
  // With none, each row that calls it passes on unchanged, and the source may be empty.
  std::vector<Output> outputs;
  std::string description;
  // Gets an argument for each input, which is null or of an allowed kind. They and the context
  // outlive the source, and the graph does not change while it lives.
  std::function<RowSource(std::span<const Datum> arguments, Context& context)> call;
  // Replaces `call` in a search procedure. The conditions after YIELD that use only the first
  // output are pushed down as `filter`, so the search still returns as many hits as were asked
  // for.
  std::function<RowSource(std::span<const Datum> arguments, const Filter& filter, Context& context)>
      filtered_call;
  bool writes = false;
  // It commits as it goes, if Context::Nesting allows that.
  bool commits = false;
  bool changes_schema = false;  // Its call must then stand alone.
  bool is_volatile = false;     // Its rows can change while the graph does not.
  // Neo4j's mode for it, where that is neither READ nor WRITE. It decides only the query's type.
  enum class Mode : uint8_t { kPlain, kSchema, kDbms };
  Mode mode = Mode::kPlain;
};

// Usable from any thread, once nothing more is added.
class ProcedureTable {
 public:
  // With the built-in procedures.
  ProcedureTable();
  // One such table, for all engines to share.
  static std::shared_ptr<const ProcedureTable> BuiltIn();

  void Add(Procedure procedure);
  // Null if there is none.
  const Procedure* Find(std::string_view name) const;
  const std::deque<Procedure>& all() const { return procedures_; }

 private:
  std::deque<Procedure> procedures_;
};

}  // namespace nexus::cypher
