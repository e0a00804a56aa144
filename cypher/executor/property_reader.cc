#include "cypher/executor/property_reader.h"

#include "base/time/calendar.h"
#include "cypher/executor/values.h"
#include "cypher/functions/unicode.h"

namespace nexus::cypher {
namespace {

using column::PropertySegment;

EntityKind EntityKindOf(Kind owner) {
  return owner == Kind::kNode ? EntityKind::kNode : EntityKind::kRelationship;
}

// In a draft, an entity that was visible may have changed so that its properties no longer are.
bool ReadsAllOf(const GraphView& view, Kind owner, KeyId key) {
  return !view.is_restricted() ||
         (!view.state().pages.is_draft() &&
          view.restriction()->rules().ReadsEverywhere(EntityKindOf(owner), key));
}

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
    case ValueType::kDateTime:
      return Kind::kDateTime;
    case ValueType::kLocalDateTime:
      return Kind::kLocalDateTime;
    default:
      return Kind::kNull;
  }
}

Datum ValueOf(const PropertySegment& segment, uint64_t code) {
  if (code == 0) return {};
  if (segment.type() == ValueType::kString) return Datum::String(segment.Text(code));
  const Kind kind = KindOf(segment.type());
  const uint64_t word = segment.codes().Word(code);
  if (Datum::IsWord(kind)) return Datum::OfWord(kind, word);
  const auto nanos = static_cast<int64_t>(word);
  const int64_t rest = nanos % calendar::kNanosPerSecond;
  const int64_t borrowed = rest < 0 ? 1 : 0;
  return Datum::OfMoment(kind, nanos / calendar::kNanosPerSecond - borrowed,
                         static_cast<int32_t>(rest + borrowed * calendar::kNanosPerSecond),
                         segment.offset_seconds());
}

// The word that a segment of the value's own type would have for it, if such words sort as signed
// integers.
std::optional<int64_t> OrderedWordOf(const Datum& value) {
  constexpr int64_t kMaxSeconds = INT64_MAX / calendar::kNanosPerSecond - 1;
  const auto word = static_cast<int64_t>(value.word());
  if (value.is(Kind::kInteger) || value.is(Kind::kDate)) return word;
  if (!value.is_plain_moment() || word < -kMaxSeconds || word > kMaxSeconds) return std::nullopt;
  return word * calendar::kNanosPerSecond + value.moment_nanos();
}

// A comparison with an integer constant, as one test for being inside or outside a range.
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

bool Passes(Op op, const Datum& value, const Datum& right) {
  if (op == Op::kIsNull || op == Op::kIsNotNull) return value.is_null() == (op == Op::kIsNull);
  return Relate(op, value, right) == true;
}

// Calls use(with_test) once. Then with_test(segment, loop) calls loop(passes_code), with the
// quickest test of that segment's codes. So the choice of a test stays outside every loop.
[[gnu::always_inline]] inline void WithCodeTests(Op op, const Datum& right, const auto& use) {
  if (op == Op::kIsNull || op == Op::kIsNotNull) {
    return use([wants_null = op == Op::kIsNull](const PropertySegment&, const auto& loop) {
      loop([=](uint64_t code) { return (code == 0) == wants_null; });
    });
  }
  const int32_t offset = right.is_plain_moment() ? right.moment_offset() : 0;
  const auto use_quick = [&](Kind kind, const auto& test_for) {
    use([&](const PropertySegment& segment, const auto& loop) {
      if (KindOf(segment.type()) == kind && segment.offset_seconds() == offset) [[likely]]
        return loop(test_for(segment));
      loop([&](uint64_t code) { return Relate(op, ValueOf(segment, code), right) == true; });
    });
  };
  if (const std::optional<int64_t> word = OrderedWordOf(right); word && op < Op::kIn) {
    const IntegerTest test(op, *word);
    return use_quick(right.kind(), [test](const PropertySegment& segment) {
      return [test, codes = segment.codes()](uint64_t code) {
        // Not &&, which would branch on the data.
        return (static_cast<int>(code != 0) & static_cast<int>(test.Passes(codes.Word(code)))) != 0;
      };
    });
  }
  const auto use_on_texts = [&](const auto& passes) {
    use_quick(Kind::kString, [&](const PropertySegment& segment) {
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
  if (!given.empty() && op >= Op::kStartsWith) {
    return use_on_texts([=](std::string_view text) {
      if (op == Op::kContains) return Search(text, given) != text.npos;
      return op == Op::kStartsWith ? text.starts_with(given) : text.ends_with(given);
    });
  }
  use_quick(Kind::kNull, [](const PropertySegment&) { return [](uint64_t) { return false; }; });
}

}  // namespace

PropertyReader::PropertyReader(Context& context, Kind owner, KeyId key)
    : context_(context),
      owner_(owner),
      key_(key),
      segments_(context, PropertySegment::ColumnOf(EntityKindOf(owner), key),
                ReadsAllOf(context.view(), owner, key)) {}

Datum PropertyReader::ReadStored(uint64_t id) {
  const std::pair read(id, context_.graph_version());
  if (last_read_ == read) return last_value_;
  Datum value = context_.Property(Datum::OfWord(owner_, id), key_);
  TickFor(value, context_);
  if (value.weight() > sizeof(Datum)) {
    last_read_ = read;
    last_value_ = value;
  }
  return value;
}

Datum PropertyReader::Read(uint64_t id) {
  const PropertySegment* segment = segments_.Find(id);
  return segment != nullptr ? ValueOf(*segment, segment->codes().Of(id)) : ReadStored(id);
}

[[gnu::always_inline]] inline bool PropertyReader::Visit(size_t count, const auto& id_at,
                                                         const auto& copied) {
  const GraphView& view = context_.view();
  missed_.clear();
  missed_ids_.clear();
  constexpr size_t kAhead = 24;
  for (size_t position = 0; position < count;) {
    if (position + kAhead < count) {
      const uint64_t later = id_at(position + kAhead);
      if (const PropertySegment* known = segments_.Known(later))
        __builtin_prefetch(known->codes().AddressOf(later));
    }
    const uint64_t id = id_at(position);
    const PropertySegment* segment = segments_.Find(id);
    if (segment == nullptr) [[unlikely]] {
      missed_.push_back(position++);
      missed_ids_.push_back(id);
      continue;
    }
    ++segment_switches_;
    const size_t begin = position++;
    while (position < count && (id_at(position) ^ id) < column::kSegmentIds) ++position;
    if (ReadSet* reads = view.reads()) [[unlikely]] {
      AspectReads& ids = reads->entities[Raw(EntityKindOf(owner_))];
      for (size_t i = begin; i < position; ++i) ids.Add(Aspect::Of(key_), id_at(i));
    }
    if (!copied(*segment, begin, position)) return false;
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
  const auto copy = [&](const PropertySegment& segment, size_t begin, size_t end) {
    if (segment.type() != checked && KindOf(checked = segment.type()) != kind) return false;
    const column::Codes codes = segment.codes();
    bool has_all = true;
    for (size_t position = begin; position < end; ++position) {
      const uint64_t code = codes.Of(ids[position]);
      words[position] = codes.Word(code);
      has_all &= code != 0;
    }
    return has_all;
  };
  if (!Visit(ids.size(), [=](size_t position) { return ids[position]; }, copy)) return false;
  return std::ranges::all_of(missed_, [&](uint32_t position) {
    const Datum value = ReadStored(ids[position]);
    words[position] = value.word();
    return value.is(kind);
  });
}

// Rows with the same dictionary entry mostly share one copy of a long text.
void PropertyReader::CopyTexts(std::span<const TextCell> cells, Datum* values) {
  constexpr size_t kAhead = 8;
  std::array<uint32_t, 256> recent{};
  for (uint32_t i = 0; i < cells.size(); ++i) {
    if (i + 2 * kAhead < cells.size()) {
      cells[i + 2 * kAhead].segment->PrefetchBounds(cells[i + 2 * kAhead].code);
      cells[i + kAhead].segment->PrefetchText(cells[i + kAhead].code);
    }
    const auto& [segment, code, position] = cells[i];
    if (code == 0) {
      values[position] = {};
      continue;
    }
    const std::string_view text = segment->Text(code);
    if (text.size() > Datum::kMaxShortBytes) {
      const uint32_t earlier = std::exchange(recent[code % recent.size()], i);
      if (earlier < i && cells[earlier].code == code && cells[earlier].segment == segment) {
        values[position] = values[cells[earlier].position];
        continue;
      }
    }
    values[position] = Datum::String(text);
  }
}

bool PropertyReader::Read(Ids ids, uint64_t max_bytes, Column& out) {
  context_.Tick(ids.size());
  if (const Kind kind = Read(ids[0]).kind(); Datum::IsWord(kind) && ReadWords(ids, kind, out)) {
    return true;
  }
  Datum* values = out.ResetToDatums(ids.size()).data();
  texts_.resize(ids.size());
  TextCell* text = texts_.data();
  const auto copy = [=, &text](const PropertySegment& segment, size_t begin, size_t end) {
    const column::Codes codes = segment.codes();
    if (segment.type() == ValueType::kString) {
      for (size_t position = begin; position < end; ++position) {
        *text++ = {&segment, static_cast<uint32_t>(codes.Of(ids[position])),
                   static_cast<uint32_t>(position)};
      }
    } else {
      for (size_t position = begin; position < end; ++position) {
        values[position] = ValueOf(segment, codes.Of(ids[position]));
      }
    }
    return true;
  };
  Visit(ids.size(), [=](size_t position) { return ids[position]; }, copy);
  CopyTexts({texts_.data(), text}, values);
  uint64_t bytes = 0;
  return std::ranges::all_of(missed_, [&](uint32_t position) {
    values[position] = ReadStored(ids[position]);
    return (bytes += values[position].weight()) <= max_bytes;
  });
}

void PropertyReader::SelectByValues(Ids ids, Op op, const Datum& right, SelectionVector& rows) {
  const uint32_t* const given = rows.data();
  passes_.resize(rows.size());
  auto* const passes = reinterpret_cast<bool*>(passes_.data());
  WithCodeTests(op, right, [&](const auto& with_test) {
    const auto decide = [&](const PropertySegment& segment, size_t begin, size_t end) {
      with_test(segment, [=, codes = segment.codes()](const auto& passes_code) {
        for (size_t position = begin; position < end; ++position) {
          passes[position] = passes_code(codes.Of(ids[given[position]]));
        }
      });
      return true;
    };
    Visit(rows.size(), [=](size_t position) { return ids[given[position]]; }, decide);
  });
  for (const uint32_t position : missed_) {
    passes[position] = Passes(op, ReadStored(ids[given[position]]), right);
  }
  const bool* next = passes;
  KeepIf(rows, [&](uint32_t) { return *next++; });
}

PredicateBitmap& PropertyReader::BitmapFor(Op op, const Datum& right) {
  constexpr size_t kMaxComparisons = 4;
  const uint64_t state = context_.view().state().pages.sequence();
  for (PredicateBitmap& known : bitmaps_) {
    if (known.IsFor(state, op, right)) return known;
  }
  if (bitmaps_.size() == kMaxComparisons) bitmaps_.pop_back();
  return bitmaps_.emplace_back(PredicateBitmap{state, op, right});
}

void PropertyReader::Fill(PredicateBitmap& bitmap, uint64_t id_count) {
  const GraphState& state = context_.view().state();
  Buffer<uint64_t> bits;
  Buffer<uint8_t> is_unknown;
  for (uint64_t first = 0; first < id_count; first += column::kSegmentIds) {
    const PropertySegment* segment = segments_.reader().Peek(state.column_stamps, first);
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
    WithCodeTests(bitmap.op, bitmap.right,
                  [&](const auto& with_test) { with_test(*segment, add_bits); });
  }
  bitmap.bits = std::move(bits);
  bitmap.is_unknown = std::move(is_unknown);
}

void PropertyReader::Select(Ids ids, Op op, const Datum& right, SelectionVector& rows) {
  // One switch of segments takes about as long as comparing this many consecutive ids.
  constexpr uint64_t kIdsPerSwitch = 4;
  const PageRoot& root = context_.view().state().pages;
  if (root.is_draft() || !segments_.is_usable()) return SelectByValues(ids, op, right, rows);
  PredicateBitmap& bitmap = BitmapFor(op, right);
  if (!bitmap.bits.empty() && bitmap.Select(ids, rows)) return;
  segment_switches_ = 0;
  SelectByValues(ids, op, right, rows);
  bitmap.segment_switches += segment_switches_;
  const uint64_t id_count =
      owner_ == Kind::kNode ? SlotCount<NodeRecord>(root) : SlotCount<RelRecord>(root);
  if (bitmap.segment_switches < std::max(id_count, column::kSegmentIds) / kIdsPerSwitch) return;
  bitmap.segment_switches = 0;
  // Also after the first time, as more segments may have been copied since.
  Fill(bitmap, id_count);
}

}  // namespace nexus::cypher
