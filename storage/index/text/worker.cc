#include "storage/index/text/worker.h"

#include "storage/index/text/version.h"
#include "storage/index/text/writer.h"

namespace nexus {
namespace {

// Null if none waits.
std::shared_ptr<text::MergeJob> FindJob(const GraphState& state) {
  for (const IndexDefinition& index : state.schema->indexes) {
    if (!index.is_on_text()) continue;
    const text::Version& version = *state.texts[index.id];
    if (version.merge && !version.has_merged()) return version.merge;
  }
  return nullptr;
}

}  // namespace

void TextMerger::Start(GroupCommit& commits) {
  task_.Start("nexus-merge", std::chrono::seconds(1), [&commits](const Cancellation& cancellation) {
    for (;;) {
      const std::shared_ptr<text::MergeJob> job = FindJob(*commits.durable());
      if (!job) return;
      Pacer pacer = commits.MakePacer();
      job->Run(CheckingTick([&] {
        cancellation.Check();
        pacer.Step();
      }));
    }
  });
}

void TextMerger::Notice(const GraphState& state) {
  if (FindJob(state)) task_.Wake();
}

}  // namespace nexus
