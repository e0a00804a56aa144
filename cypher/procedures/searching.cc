#include "cypher/procedures/searching.h"

#include "storage/index/hnsw/stored_vectors.h"
#include "storage/schema/lookup.h"

namespace nexus::cypher {

void RequireNotNull(const Datum& argument, std::string_view what) {
  if (argument.is_null())
    throw Error(ErrorCode::kInvalidArgument, "The {} must not be null.", what);
}

std::string_view TextOf(const Datum& argument, std::string_view what) {
  RequireNotNull(argument, what);
  return argument.string();
}

Vector FloatsOf(const Datum& list) {
  RequireNotNull(list, "vector");
  Vector floats;
  floats.reserve(list.list().size());
  for (const Datum& item : list.list()) {
    if (!item.is_number()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "A vector must hold only numbers, but its element {} is {}.", floats.size(),
                  KindName(item.kind()));
    }
    floats.push_back(hnsw::ToFloat(item.number()));
  }
  return floats;
}

uint32_t HitCountOf(const Datum& argument) {
  RequireNotNull(argument, "number of hits");
  if (argument.integer() < 1) {
    throw Error(ErrorCode::kInvalidArgument, "The number of hits to find must be at least 1.");
  }
  return static_cast<uint32_t>(std::min<int64_t>(argument.integer(), UINT32_MAX));
}

const IndexDefinition& IndexNamed(const Datum& name, IndexKind kind, const SearchTarget& target,
                                  const Context& context) {
  const IndexDefinition& index = context.view().RequireIndex(kind, TextOf(name, "index's name"));
  if (index.target.entity == target.entity) return index;
  throw Error(ErrorCode::kInvalidArgument, "The index {} is not on {}s.", Quoted(index.name),
              target.word);
}

void ReadAccuracyOptions(OptionMap& options, hnsw::Search& search) {
  search.ef = options.ReadCount("ef", UINT32_MAX).value_or(0);
  search.exact = options.ReadFlag("exact").value_or(false);
}

HitFilter::HitFilter(const SearchTarget& target, const Procedure::Filter& where, Context& context)
    : target_(target), where_(where.accepts), context_(context) {
  if (!where.candidates.is(Kind::kList)) return;
  IdSet& ids = among_.emplace(where.candidates.list().size());
  for (const Datum& item : where.candidates.list()) {
    context_.Tick();
    if (item.is(target_.kind)) ids.insert(item.word());
  }
}

void HitFilter::ReadAmong(OptionMap& options) {
  // Ignoring a null would show what the filter is there to hide.
  const Datum* list = options.ReadEvenIfNull("among");
  if (list == nullptr) return;
  const auto invalid = [&](const Datum& value) {
    return options.Invalid("among", fmt::format("a list of {}s", target_.word), value);
  };
  if (!list->is(Kind::kList)) throw invalid(*list);
  IdSet& ids = among_.emplace(list->list().size());
  for (const Datum& item : list->list()) {
    context_.Tick();
    if (item.is_null()) continue;
    if (!item.is(target_.kind)) throw invalid(item);
    ids.insert(item.word());
  }
}

bool HitFilter::operator()(uint64_t id) const {
  const Datum entity = Datum::OfWord(target_.kind, id);
  return (!among_ || among_->contains(id)) && !context_.IsDeleted(entity) &&
         (!where_ || where_(entity));
}

RowSource SourceOfHits(const SearchTarget& target, std::span<const Hit> hits) {
  return [kind = target.kind,
          left = Buffer<Hit>(hits.rbegin(), hits.rend())](std::span<Datum> row) mutable {
    if (left.empty()) return false;
    row[0] = Datum::OfWord(kind, left.back().id);
    row[1] = Datum::Float(left.back().score);
    left.pop_back();
    return true;
  };
}

}  // namespace nexus::cypher
