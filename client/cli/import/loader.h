#pragma once

#include <cstdint>
#include <memory>

#include "client/cli/import/bad_rows.h"
#include "client/cli/import/source.h"
#include "client/cli/output/progress.h"
#include "client/cpp/import_stream.h"

namespace nexus::cli {

// All nodes are sent before the relationships that may need them.
enum class Phase : uint8_t { kNodes, kRelationships };

struct LoadContext {
  client::ImportStream& stream;
  BadRows& bad_rows;
  ProgressBar& progress;  // In bytes of the stored files.
};

// Turns one Source, which must outlive it, into rows. Making one checks all that can be checked
// without reading the files through.
class Loader {
 public:
  virtual ~Loader() = default;

  // False only if it is known that no row has it.
  virtual bool MayHaveColumn(const std::string& /*name*/) const { return true; }

  // Does any reading that must come before the first row is sent.
  virtual void Prepare() {}

  virtual bool ReadsIn(Phase phase) const = 0;
  virtual void Load(Phase phase, const LoadContext& context) = 0;
};

// `sample` is the source's.
std::unique_ptr<Loader> MakeCsvLoader(const Source& source, std::string_view sample);
std::unique_ptr<Loader> MakeJsonLoader(const Source& source);

}  // namespace nexus::cli
