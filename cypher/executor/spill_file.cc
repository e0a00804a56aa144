// A batch is its numbers of rows and columns, and then each column: a SpilledForm, and one value,
// or a kind and the words, or a value for each row. A value is its kind and its content.
#include "cypher/executor/spill_file.h"

#include "cypher/value/stored.h"
#include "storage/store/value_codec.h"

namespace nexus::cypher {
namespace {

enum class SpilledForm : uint8_t { kConstant, kWords, kValues };

// These stand in the place of a kind.
constexpr auto kSpilledAsVirtual = static_cast<Kind>(0xFD);
constexpr auto kSpilledAsProperty = static_cast<Kind>(0xFE);
constexpr auto kSpilledInEarlierRow = static_cast<Kind>(0xFF);

// A block ends with the value or the column of words that takes it past this size.
constexpr size_t kSpillBlockBytes = size_t{1} << 20;
// Rows that share a value of this weight share it again when they are read. A thousand copies of a
// long list would not fit the memory that the batch came from.
constexpr uint64_t kMinSharedWeight = 256;

template <typename T>
void SpillArray(Encoder& out, std::span<const T> items) {
  out.Bytes({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

template <typename T>
void UnspillArray(Decoder& in, std::span<T> items) {
  in.Bytes(items.size_bytes()).copy(reinterpret_cast<char*>(items.data()), items.size_bytes());
}

void SpillValue(Encoder& out, const Datum& value) {
  const Kind kind = value.kind();
  if (value.is_null()) {
    out.Fixed(kind);
  } else if (Datum::IsWord(kind)) {
    out.Fixed(kind);
    out.Fixed(value.word());
  } else if (kind == Kind::kString) {
    out.Fixed(kind);
    out.Text(value.string());
  } else if (kind == Kind::kList && !value.is_vector()) {
    out.Fixed(kind);
    out.Varint(value.list().size());
    for (const Datum& item : value.list()) SpillValue(out, item);
  } else if (kind == Kind::kMap) {
    if (value.is_virtual()) {
      const VirtualEntity& entity = value.virtual_entity();
      out.Fixed(kSpilledAsVirtual);
      out.Fixed(entity.id);
      for (const Datum& part : {entity.names, entity.start, entity.end}) SpillValue(out, part);
    }
    out.Fixed(kind);
    out.Varint(value.map().size());
    for (const Entry& entry : value.map()) {
      out.Text(entry.key);
      SpillValue(out, entry.value);
    }
  } else if (kind == Kind::kPath) {
    out.Fixed(kind);
    out.Varint(value.path().nodes.size());
    SpillArray<NodeId>(out, value.path().nodes);
    out.Varint(value.path().relationships.size());
    SpillArray<RelId>(out, value.path().relationships);
  } else {
    out.Fixed(kSpilledAsProperty);
    EncodeValue(out, ToStored(value));
  }
}

Datum UnspillValue(Decoder& in, Kind kind) {
  if (kind == kSpilledAsProperty) return FromStored(DecodeValue(in));
  if (kind == kSpilledAsVirtual) {
    const auto next = [&] { return UnspillValue(in, in.Fixed<Kind>()); };
    VirtualEntity entity{in.Fixed<int64_t>(), next(), next(), next()};
    return Datum::Virtual(std::move(entity), next());
  }
  switch (kind) {
    case Kind::kNull:
      return {};
    case Kind::kString:
      return Datum::String(in.Text());
    case Kind::kList: {
      Items items(in.Count());
      for (Datum& item : items) item = UnspillValue(in, in.Fixed<Kind>());
      return Datum::List(std::move(items));
    }
    case Kind::kMap: {
      Entries entries(in.Count());
      for (Entry& entry : entries) {
        entry.key = std::string(in.Text());
        entry.value = UnspillValue(in, in.Fixed<Kind>());
      }
      return Datum::Map(std::move(entries));
    }
    case Kind::kPath: {
      Path path;
      path.nodes.resize(in.Count());
      UnspillArray<NodeId>(in, path.nodes);
      path.relationships.resize(in.Count());
      UnspillArray<RelId>(in, path.relationships);
      return Datum::Of(std::move(path));
    }
    default:
      return Datum::OfWord(kind, in.Fixed<uint64_t>());
  }
}

}  // namespace

class SpillFile::BatchWriter {
 public:
  explicit BatchWriter(SpillFile& owner) : owner_(owner) {}

  void Write(std::span<const Column* const> columns, size_t rows) {
    bytes_.reserve(std::min(kSpillBlockBytes, (rows + 1) * columns.size() * sizeof(uint64_t)));
    out_.Varint(rows);
    out_.Varint(columns.size());
    for (const Column* column : columns) {
      NEXUS_ASSERT(column->is_constant() || column->size() >= rows);
      EndBlockIfFull();
      if (column->is_constant()) {
        out_.Fixed(SpilledForm::kConstant);
        SpillValue(out_, (*column)[0]);
      } else if (column->holds_words()) {
        out_.Fixed(SpilledForm::kWords);
        out_.Fixed(column->word_kind());
        SpillArray(out_, column->words().first(rows));
      } else {
        out_.Fixed(SpilledForm::kValues);
        WriteValues(*column, rows);
      }
    }
    EndBlock();
  }

 private:
  void WriteValues(const Column& column, size_t rows) {
    // It holds each value, so that no other can come to have the same bits.
    absl::flat_hash_map<std::array<uint64_t, 2>, std::pair<Datum, size_t>> first_rows;
    Datum scratch;
    for (size_t row = 0; row < rows; ++row) {
      EndBlockIfFull();
      const Datum& value = column.Peek(row, scratch);
      const size_t first_row =
          value.weight() < kMinSharedWeight
              ? row
              : first_rows.try_emplace(value.bits(), value, row).first->second.second;
      if (first_row == row) {
        SpillValue(out_, value);
      } else {
        out_.Fixed(kSpilledInEarlierRow);
        out_.Varint(first_row);
      }
    }
  }

  void EndBlockIfFull() {
    if (bytes_.size() >= kSpillBlockBytes) EndBlock();
  }

  void EndBlock() {
    owner_.blocks_.push_back(owner_.file_->Write(std::exchange(bytes_, {})));
    owner_.size_bytes_ += owner_.blocks_.back().size;
  }

  SpillFile& owner_;
  std::string bytes_;
  Encoder out_{bytes_};
};

class SpillFile::BatchReader {
 public:
  explicit BatchReader(SpillFile& owner) : owner_(owner), next_block_(owner.next_block_) {}

  size_t Read(std::span<Column* const> columns) {
    const size_t rows = Next().Varint();
    const size_t column_count = in_.Varint();
    NEXUS_ASSERT(column_count == columns.size());
    for (Column* column : columns) {
      const auto form = Next().Fixed<SpilledForm>();
      if (form == SpilledForm::kConstant) {
        column->SetConstant(UnspillValue(in_, in_.Fixed<Kind>()));
      } else if (form == SpilledForm::kWords) {
        UnspillArray(in_, column->ResetToWords(in_.Fixed<Kind>(), rows));
      } else {
        ReadValues(*column, rows);
      }
    }
    owner_.next_block_ = next_block_;
    return rows;
  }

 private:
  static constexpr std::string_view kSource = "A spill file";

  void ReadValues(Column& column, size_t rows) {
    column.Clear();
    for (size_t row = 0; row < rows; ++row) {
      const auto kind = Next().Fixed<Kind>();
      column.Append(kind == kSpilledInEarlierRow ? column[in_.Varint()] : UnspillValue(in_, kind));
    }
  }

  // Call it wherever the writer may have ended a block.
  Decoder& Next() {
    if (in_.at_end()) {
      bytes_ = owner_.file_->Read(owner_.blocks_[next_block_++]);
      in_ = {bytes_, kSource};
    }
    return in_;
  }

  SpillFile& owner_;
  size_t next_block_;
  std::string bytes_;
  Decoder in_{{}, kSource};
};

SpillFile::SpillFile(Context& context) : file_(context.ShareBlockFile()) {}

SpillFile::SpillFile(SpillFile&& other) noexcept { *this = std::move(other); }

SpillFile& SpillFile::operator=(SpillFile&& other) noexcept {
  if (this == &other) return *this;
  KeepBlocks(0);
  file_ = std::move(other.file_);
  blocks_.swap(other.blocks_);
  next_block_ = std::exchange(other.next_block_, 0);
  size_bytes_ = std::exchange(other.size_bytes_, 0);
  return *this;
}

void SpillFile::Append(std::span<const Column* const> columns, size_t rows) {
  if (rows == 0) return;
  const size_t earlier_blocks = blocks_.size();
  try {
    BatchWriter(*this).Write(columns, rows);
  } catch (...) {
    KeepBlocks(earlier_blocks);
    throw;
  }
}

size_t SpillFile::Read(std::span<Column* const> columns) {
  return next_block_ == blocks_.size() ? 0 : BatchReader(*this).Read(columns);
}

void SpillFile::KeepBlocks(size_t count) {
  // First to last, so that the file is cut short once and not for each block.
  for (const BlockFile::Block& block : std::span(blocks_).subspan(count)) {
    file_->Free(block);
    size_bytes_ -= block.size;
  }
  blocks_.resize(count);
}

}  // namespace nexus::cypher
