#include "cypher/procedures/running_builds.h"

#include "storage/schema/lookup.h"

namespace nexus::cypher {
namespace {

// A name that the build itself has added may have another id in the view, or none.
bool HasSameNames(const GraphView& view, const UpkeepJob::Subject& build,
                  const SchemaTarget& target) {
  const auto is_same = [&](NameKind kind, uint32_t id) {
    return view.state().Names(kind).Find(build.names[Raw(kind)].Name(id)) == id;
  };
  const NameKind scope = target.entity == EntityKind::kNode ? NameKind::kLabel : NameKind::kType;
  return HasNamesOf(build.names, target) &&
         std::ranges::all_of(target.LabelsOrTypes(),
                             [&](uint32_t id) { return is_same(scope, id); }) &&
         std::ranges::all_of(target.keys,
                             [&](KeyId key) { return is_same(NameKind::kKey, Raw(key)); });
}

}  // namespace

std::vector<std::shared_ptr<UpkeepJob>> RunningBuilds(const GraphView& view) {
  if (view.is_restricted()) return {};
  std::vector<std::shared_ptr<UpkeepJob>> jobs = view.state().jobs->ListRunning();
  std::erase_if(jobs, [&](const std::shared_ptr<UpkeepJob>& job) {
    const UpkeepJob::Subject& build = job->subject();
    if (!build.index && !build.constraint) return true;
    return FindNamed(view.schema()->indexes, build.name) != nullptr ||
           !HasSameNames(view, build, build.index ? build.index->target : build.constraint->target);
  });
  return jobs;
}

}  // namespace nexus::cypher
