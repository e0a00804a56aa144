#include "cypher/executor/property_reader.h"

#include "cypher/executor/values.h"
#include "cypher/functions/unicode.h"

namespace nexus::cypher {
namespace {

using column::Segment;

Kind KindOf(ValueType copied) {
  switch (copied) {
    case ValueType::kBool:
      return Kind::kBoolean;
    case ValueType::kInt:
      return Kind::kInteger;
    case ValueType::kFloat:
      return Kind::kFloat;
    case ValueType::kDate:
      return Kind::kDate;
    case ValueType::kLocalTime:
      return Kind::kLocalTime;
    case ValueType::kString:
      return Kind::kString;
    default:
      return Kind::kNull;
  }
}

Datum ValueOf(const Segment& segment, uint64_t code) {
  if (code == 0) return {};
  if (segment.type() == ValueType::kString) return Datum::String(segment.Text(code));
  return Datum::OfWord(KindOf(segment.type()), segment.codes().Word(code));
}

// The integers that compare so with one: those within a range, or those outside it.
struct IntegerTest {
  IntegerTest(Op op, int64_t right)
      : low(op == Op::kLessOrEqual || op == Op::kGreater ? INT64_MIN : right),
        width((op == Op::kLess || op == Op::kGreaterOrEqual ? INT64_MAX : right) - low),
        is_outside(op == Op::kNotEqual || op == Op::kLess || op == Op::kGreater) {}

  bool Passes(uint64_t word) const { return (word - low <= width) != is_outside; }

  uint64_t low;
  uint64_t width;
  bool is_outside;
};

// Calls use(with_test) once. Then with_test(segment, loop) calls loop(passes_code), with the
// quickest test of that segment's codes. So the choice of a test stays outside every loop.
[[gnu::always_inline]] inline void WithCodeTests(Op op, const Datum& right, const auto& use) {
  const auto use_quick = [&](ValueType type, const auto& test_for) {
    use([&](const Segment& segment, const auto& loop) {
      if (segment.type() == type) [[likely]]
        return loop(test_for(segment));
      loop([&](uint64_t code) { return Relate(op, ValueOf(segment, code), right) == true; });
    });
  };
  if (right.is(Kind::kInteger) && op < Op::kIn) {
    const IntegerTest test(op, right.integer());
    return use_quick(ValueType::kInt, [test](const Segment& segment) {
      return [test, codes = segment.codes()](uint64_t code) {
        // Not &&, which would branch on the data.
        return (static_cast<int>(code != 0) & static_cast<int>(test.Passes(codes.Word(code)))) != 0;
      };
    });
  }
  const auto use_on_texts = [&](const auto& passes) {
    use_quick(ValueType::kString, [&](const Segment& segment) {
      return [&](uint64_t code) { return code != 0 && passes(segment.Text(code)); };
    });
  };
  const std::string_view given = right.is(Kind::kString) ? right.string() : "";
  if (!given.empty() && (op == Op::kEqual || op == Op::kNotEqual)) {
    return use_on_texts([=](std::string_view text) {
      // The last byte settles most of them without a call.
      const bool is_equal = text.ends_with(given.back()) && text == given;
      return is_equal == (op == Op::kEqual);
    });
  }
  if (!given.empty() && op == Op::kContains) {
    return use_on_texts([=](std::string_view text) { return Search(text, given) != text.npos; });
  }
  use_quick(ValueType::kNull, [](const Segment&) { return [](uint64_t) { return false; }; });
}

}  // namespace

PropertyReader::PropertyReader(Context& context, Kind owner, KeyId key)
    : context_(context),
      owner_(owner),
      key_(key),
      copies_(*context.view().state().columns,
              owner == Kind::kNode ? EntityKind::kNode : EntityKind::kRelationship, key) {}

Datum PropertyReader::ReadStored(uint64_t id) const {
  Datum value = context_.Property(Datum::OfWord(owner_, id), key_);
  TickFor(value, context_);
  return value;
}

Datum PropertyReader::Read(uint64_t id) {
  const GraphState& state = context_.view().state();
  const Segment* segment = copies_.Find(state.pages, state.column_stamps, id);
  return segment != nullptr ? ValueOf(*segment, segment->codes().Of(id)) : ReadStored(id);
}

[[gnu::always_inline]] inline bool PropertyReader::Visit(size_t count, const auto& id_at,
                                                         const auto& copied) {
  const GraphView& view = context_.view();
  const GraphState& state = view.state();
  missed_.clear();
  missed_ids_.clear();
  constexpr size_t kAhead = 24;
  for (size_t place = 0; place < count;) {
    if (place + kAhead < count) copies_.Prefetch(id_at(place + kAhead));
    const uint64_t id = id_at(place);
    const Segment* segment = copies_.Find(state.pages, state.column_stamps, id);
    if (segment == nullptr) [[unlikely]] {
      missed_.push_back(place++);
      missed_ids_.push_back(id);
      continue;
    }
    ++jumps_;
    const size_t begin = place++;
    while (place < count && (id_at(place) ^ id) < column::kSegmentIds) ++place;
    if (!copied(*segment, begin, place)) return false;
  }
  const size_t missed = missed_ids_.size();
  if (owner_ == Kind::kNode) {
    view.PrefetchProperties({reinterpret_cast<const NodeId*>(missed_ids_.data()), missed});
  } else {
    view.PrefetchProperties({reinterpret_cast<const RelId*>(missed_ids_.data()), missed});
  }
  return true;
}

bool PropertyReader::ReadWords(Ids ids, Kind kind, Column& out) {
  uint64_t* words = out.ResetToWords(kind, ids.size()).data();
  ValueType checked = ValueType::kNull;
  const auto copy = [&](const Segment& segment, size_t begin, size_t end) {
    if (segment.type() != checked && KindOf(checked = segment.type()) != kind) return false;
    const column::Codes codes = segment.codes();
    bool has_all = true;
    for (size_t place = begin; place < end; ++place) {
      const uint64_t code = codes.Of(ids[place]);
      words[place] = codes.Word(code);
      has_all &= code != 0;
    }
    return has_all;
  };
  if (!Visit(ids.size(), [=](size_t place) { return ids[place]; }, copy)) return false;
  return std::ranges::all_of(missed_, [&](uint32_t place) {
    const Datum value = ReadStored(ids[place]);
    words[place] = value.word();
    return value.is(kind);
  });
}

void PropertyReader::Read(Ids ids, Column& out) {
  context_.Tick(ids.size());
  if (const Kind kind = Read(ids[0]).kind(); Datum::IsWord(kind) && ReadWords(ids, kind, out)) {
    return;
  }
  Datum* values = out.ResetToDatums(ids.size()).data();
  const auto copy = [=](const Segment& segment, size_t begin, size_t end) {
    for (size_t place = begin; place < end; ++place) {
      values[place] = ValueOf(segment, segment.codes().Of(ids[place]));
    }
    return true;
  };
  Visit(ids.size(), [=](size_t place) { return ids[place]; }, copy);
  for (const uint32_t place : missed_) values[place] = ReadStored(ids[place]);
}

void PropertyReader::SelectByValues(Ids ids, Op op, const Datum& right, Rows& rows) {
  const uint32_t* const given = rows.data();
  passes_.resize(rows.size());
  auto* const passes = reinterpret_cast<bool*>(passes_.data());
  WithCodeTests(op, right, [&](const auto& with_test) {
    const auto decide = [&](const Segment& segment, size_t begin, size_t end) {
      with_test(segment, [=, codes = segment.codes()](const auto& passes_code) {
        for (size_t place = begin; place < end; ++place) {
          passes[place] = passes_code(codes.Of(ids[given[place]]));
        }
      });
      return true;
    };
    Visit(rows.size(), [=](size_t place) { return ids[given[place]]; }, decide);
  });
  for (const uint32_t place : missed_) {
    passes[place] = Relate(op, ReadStored(ids[given[place]]), right) == true;
  }
  const bool* next = passes;
  KeepIf(rows, [&](uint32_t) { return *next++; });
}

Verdicts& PropertyReader::VerdictsFor(Op op, const Datum& right) {
  constexpr size_t kMaxComparisons = 4;
  const uint64_t state = context_.view().state().pages.sequence();
  for (Verdicts& known : verdicts_) {
    if (known.IsFor(state, op, right)) return known;
  }
  if (verdicts_.size() == kMaxComparisons) verdicts_.pop_back();
  return verdicts_.emplace_back(Verdicts{state, op, right});
}

void PropertyReader::Fill(Verdicts& verdicts, uint64_t id_count) {
  const GraphState& state = context_.view().state();
  Buffer<uint64_t> bits;
  Buffer<uint8_t> is_unknown;
  for (uint64_t first = 0; first < id_count; first += column::kSegmentIds) {
    const Segment* segment = copies_.Peek(state.column_stamps, first);
    is_unknown.push_back(segment == nullptr ? 1 : 0);
    if (segment == nullptr) {
      bits.insert(bits.end(), column::kSegmentIds / 64, ~uint64_t{0});
      continue;
    }
    context_.Tick(column::kSegmentIds);
    const auto add_bits = [&, codes = segment->codes()](const auto& passes_code) {
      for (uint64_t id = 0; id < column::kSegmentIds; id += 64) {
        uint64_t word = 0;
        for (uint64_t bit = 64; bit-- > 0;) word = 2 * word + passes_code(codes.Of(id + bit));
        bits.push_back(word);
      }
    };
    WithCodeTests(verdicts.op, verdicts.right,
                  [&](const auto& with_test) { with_test(*segment, add_bits); });
  }
  verdicts.bits = std::move(bits);
  verdicts.is_unknown = std::move(is_unknown);
}

void PropertyReader::Select(Ids ids, Op op, const Datum& right, Rows& rows) {
  // So many ids in order are compared in the time of one jump.
  constexpr uint64_t kIdsPerJump = 24;
  const PageRoot& root = context_.view().state().pages;
  if (root.is_draft()) return SelectByValues(ids, op, right, rows);
  Verdicts& verdicts = VerdictsFor(op, right);
  if (!verdicts.bits.empty() && verdicts.Select(ids, rows)) return;
  jumps_ = 0;
  SelectByValues(ids, op, right, rows);
  verdicts.jumps += jumps_;
  const uint64_t id_count =
      owner_ == Kind::kNode ? SlotCount<NodeRecord>(root) : SlotCount<RelRecord>(root);
  if (verdicts.jumps < std::max(id_count, column::kSegmentIds) / kIdsPerJump) return;
  verdicts.jumps = 0;
  // Also after the first time, as more segments may have been copied since.
  Fill(verdicts, id_count);
}

}  // namespace nexus::cypher
