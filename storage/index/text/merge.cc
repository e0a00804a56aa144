#include "storage/index/text/merge.h"

#include <algorithm>
#include "base/memory.h"

namespace nexus::text {
namespace {

constexpr size_t kFanIn = 8;
// Each tier is for segments below its size.
constexpr std::array<uint64_t, 5> kTierBytes = {8 << 10, 64 << 10, 512 << 10, 4 << 20, 32 << 20};
// About a millisecond.
constexpr uint64_t kSmallMergeBytes = 128 << 10;
// With so many waiting, the background thread is not keeping up.
constexpr size_t kMaxPartsInTier = 3 * kFanIn;

struct Source {
  Segment::Terms terms;
  std::vector<Doc> new_docs;  // kNoDoc for the dead.
};

Source TakeDocuments(const Part& part, Documents& out) {
  const Documents& in = part.documents();
  Source source{part.segment().Seek(""), std::vector<Doc>(in.size(), kNoDoc)};
  for (Doc doc = 0; doc < in.size(); ++doc) {
    if (part.IsDead(doc)) continue;
    source.new_docs[doc] = out.size();
    out.ids.push_back(in.ids[doc]);
    for (size_t field = 0; field < in.field_count; ++field) {
      out.lengths.push_back(in.Length(doc, field));
    }
  }
  return source;
}

void CopyPostings(const Source& source, std::vector<uint32_t>& positions, SegmentWriter& writer) {
  const Postings& postings = source.terms.postings();
  for (PostingsCursor cursor(postings); cursor.doc() != kNoDoc; cursor.Next()) {
    const Doc doc = source.new_docs[cursor.doc()];
    if (doc == kNoDoc) continue;
    if (postings.is_ranked) {
      cursor.ReadPositions(positions);
      writer.Add(doc, FieldOf(source.terms.term()), positions);
    } else {
      writer.Add(doc);
    }
  }
}

size_t TierOf(const Part& part) {
  return std::ranges::upper_bound(kTierBytes, part.segment().bytes()) - kTierBytes.begin();
}

bool IsSmall(std::span<const Part> parts) {
  uint64_t bytes = 0;
  for (const Part& part : parts) bytes += part.segment().bytes();
  return bytes <= kSmallMergeBytes;
}

// Some that are due, and that `job` does not take. While there is one, only what cannot wait.
std::vector<Part> ChooseInputs(const std::vector<Part>& parts, const MergeJob* job,
                               bool& is_urgent) {
  const auto is_idle = [&](const Part& part) { return job == nullptr || !job->Takes(part); };
  std::array<size_t, kTierBytes.size() + 1> counts{};
  for (const Part& part : parts) counts[TierOf(part)] += is_idle(part) ? 1 : 0;
  for (size_t tier = 0; tier < kTierBytes.size(); ++tier) {
    // A merge needs memory for its result twice over, beside its inputs.
    if (counts[tier] < kFanIn || kFanIn * kTierBytes[tier] > MemoryLimit() / 8) continue;
    std::vector<Part> inputs;
    for (const Part& part : parts) {
      if (inputs.size() < kFanIn && TierOf(part) == tier && is_idle(part)) inputs.push_back(part);
    }
    is_urgent = counts[tier] >= kMaxPartsInTier || IsSmall(inputs);
    if (is_urgent || job == nullptr) return inputs;
  }
  for (const Part& part : parts) {
    if (part.dead_count() <= part.documents().size() / 4 || !is_idle(part)) continue;
    is_urgent = IsSmall({&part, 1});
    if (is_urgent || job == nullptr) return {part};
  }
  return {};
}

}  // namespace

SharedSegment Merge(std::span<const Part> parts, Tick tick) {
  Documents documents{parts.front().documents().is_ranked, parts.front().documents().field_count};
  std::vector<Source> sources;
  for (const Part& part : parts) sources.push_back(TakeDocuments(part, documents));
  SegmentWriter writer(std::move(documents));
  std::vector<uint32_t> positions;
  for (;;) {
    std::optional<std::string_view> least;
    for (const Source& source : sources) {
      if (source.terms.at_end()) continue;
      if (!least || source.terms.term() < *least) least = source.terms.term();
    }
    if (!least) return std::move(writer).Finish();
    uint64_t work = 0;
    for (Source& source : sources) {
      if (source.terms.at_end() || source.terms.term() != *least) continue;
      CopyPostings(source, positions, writer);
      work += source.terms.postings().doc_count;
      source.terms.Next();
    }
    writer.EndTerm(*least);
    tick(1 + work / 32);
  }
}

void MergeJob::Run(Tick tick) {
  result_ = Merge(inputs_, tick);
  is_done_.store(true, std::memory_order_release);
}

bool MergeJob::Takes(const Part& part) const {
  return std::ranges::any_of(
      inputs_, [&](const Part& input) { return &input.segment() == &part.segment(); });
}

void MergeJob::ReplaceInputs(std::vector<Part>& parts) const {
  Part merged(result_);
  Doc first = 0;
  for (const Part& input : inputs_) {
    // One that has wholly died is gone.
    const auto now = std::ranges::find(parts, &input.segment(),
                                       [](const Part& part) { return &part.segment(); });
    const bool is_gone = now == parts.end();
    if (is_gone || now->dead_count() > input.dead_count()) {
      for (Doc doc = 0, new_doc = first; doc < input.documents().size(); ++doc) {
        if (input.IsDead(doc)) continue;
        if (is_gone || now->IsDead(doc)) merged.Kill(new_doc);
        ++new_doc;
      }
    }
    first += input.documents().size() - input.dead_count();
  }
  std::erase_if(parts, [&](const Part& part) { return Takes(part); });
  parts.push_back(std::move(merged));
}

void MergeAsDue(std::vector<Part>& parts, std::shared_ptr<MergeJob>& job, LargeMerges large,
                Tick tick) {
  if (job && job->is_done()) std::exchange(job, nullptr)->ReplaceInputs(parts);
  std::erase_if(parts,
                [](const Part& part) { return part.dead_count() == part.documents().size(); });
  for (;;) {
    bool is_urgent = false;
    std::vector<Part> inputs = ChooseInputs(parts, job.get(), is_urgent);
    if (inputs.empty()) return;
    if (is_urgent || large == LargeMerges::kDoNow) {
      MergeJob now(std::move(inputs));
      now.Run(tick);
      now.ReplaceInputs(parts);
    } else {
      job = std::make_shared<MergeJob>(std::move(inputs));
    }
  }
}

}  // namespace nexus::text
