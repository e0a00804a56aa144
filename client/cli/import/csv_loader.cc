#include <algorithm>

#include "base/text/plain_digits.h"
#include "base/text/printable.h"
#include "client/cli/import/cell_parser.h"
#include "client/cli/import/csv_rows.h"
#include "client/cli/import/loader.h"
#include "client/cli/import/row_batch.h"
#include "client/cli/import/type_inference.h"

namespace nexus::cli {
namespace {

using formats::CsvField;
using formats::TrimSpaces;

// A node's key or an endpoint. One that spans several columns is their text, joined.
struct Key {
  std::vector<size_t> indexes;
  std::string heading;
  std::string space;
  std::string property;  // Empty if the key is not stored as such.
  bool is_integer = false;
};

Key FindKey(const CsvHeader& header, Role role, std::string default_space) {
  Key key{.space = std::move(default_space)};
  for (size_t i = 0; i < header.columns.size(); ++i) {
    const CsvColumn& column = header.columns[i];
    if (column.role != role) continue;
    const bool is_only = key.indexes.empty();
    key.indexes.push_back(i);
    if (is_only) key.heading = column.heading;
    if (column.key_space) key.space = *column.key_space;
    key.property = is_only && role == Role::kId ? column.name : "";
    key.is_integer = is_only && column.type && column.type->kind == ValueKind::kInteger;
  }
  return key;
}

// Puts the cells of CSV rows into a batch.
class RowConverter {
 public:
  explicit RowConverter(const CsvTable& table)
      : columns_(table.header.columns),
        settings_(table.source.settings),
        keep_empty_strings_(!settings_.ignore_empty_strings && !table.header.quotes_everything) {
    if (table.source.kind == Source::Kind::kNodes) {
      PlanNodes(table);
    } else {
      PlanRelationships(table);
    }
    for (size_t i = 0; i < columns_.size(); ++i) PlanColumn(i);
  }

  RowBatch& batch() { return nodes_ ? static_cast<RowBatch&>(*nodes_) : *relationships_; }

  // Throws BadInput, for the column that heading() then names.
  void Convert(std::span<const CsvField> fields) {
    ++row_count_;
    for (const Target& target : targets_) {
      const int64_t number =
          target.takes_integers ? ParsePlainDigits(fields[target.index].text) : kNotPlainDigits;
      if (number == kNotPlainDigits) {
        AddOther(target, fields);
      } else if (target.key) {
        target.column->AddKey(number);
      } else {
        target.column->AddInteger(number);
      }
    }
    if (!label_indexes_.empty()) SetLabels(fields);
    if (type_index_) relationships_->SetType(TrimSpaces(fields[current_ = *type_index_].text));
    for (const size_t index : unnamed_indexes_) {
      if (TrimSpaces(fields[current_ = index].text).empty()) continue;
      throw BadInput(
          "field {} holds {}, but the header gives it no name.\n"
          "Name it, or use --ignore-extra-columns.",
          index + 1, QuotedExcerpt(fields[index].text));
    }
  }

  std::string_view heading() const { return columns_[current_].heading; }

 private:
  // A key or a property.
  struct Target {
    size_t index;
    bool takes_integers;  // If the cell at `index` spells one, that is its value.
    ColumnBuilder* column;
    std::optional<Key> key;
  };

  void PlanKey(Key key, ColumnBuilder& column) {
    const bool takes_integers = key.indexes.size() == 1 && (key.is_integer || key.property.empty());
    targets_.push_back({key.indexes.front(), takes_integers, &column, std::move(key)});
  }

  void PlanNodes(const CsvTable& table) {
    Key key = FindKey(table.header, Role::kId, settings_.id_space);
    nodes_.emplace(NodeBatch::Shape{table.source.labels, key.space, key.heading, key.property});
    if (!key.indexes.empty()) PlanKey(std::move(key), nodes_->keys());
  }

  void PlanRelationships(const CsvTable& table) {
    Key start =
        FindKey(table.header, Role::kStart, settings_.start_space.value_or(settings_.id_space));
    Key end = FindKey(table.header, Role::kEnd, settings_.end_space.value_or(settings_.id_space));
    relationships_.emplace(RelationshipBatch::Shape{table.source.type, start.space, start.heading,
                                                    end.space, end.heading});
    PlanKey(std::move(start), relationships_->start_keys());
    PlanKey(std::move(end), relationships_->end_keys());
  }

  void PlanColumn(size_t index) {
    const CsvColumn& column = columns_[index];
    const bool is_named_part_of_key =
        column.role == Role::kId && !column.name.empty() && targets_.front().key->property.empty();
    if (column.role == Role::kProperty || is_named_part_of_key) {
      const bool takes_integers =
          column.type->kind == ValueKind::kInteger && !column.type->is_array;
      targets_.push_back({index, takes_integers, &batch().Property(column.name)});
    } else if (column.role == Role::kLabel) {
      label_indexes_.push_back(index);
    } else if (column.role == Role::kType) {
      type_index_ = index;
    } else if (column.role == Role::kUnnamed && !settings_.ignore_extra_columns) {
      unnamed_indexes_.push_back(index);
    }
  }

  void AddOther(const Target& target, std::span<const CsvField> fields) {
    if (target.key) return AddKey(*target.key, fields, *target.column);
    current_ = target.index;
    AddProperty(fields[current_], *columns_[current_].type, *target.column);
  }

  std::string_view KeyPart(std::span<const CsvField> fields, size_t index) {
    const CsvField& field = fields[current_ = index];
    const bool keeps_spaces =
        (field.quoted || settings_.like_neo4j_admin) && !settings_.trim_strings;
    const std::string_view text = keeps_spaces ? field.text : TrimSpaces(field.text);
    if (text.empty()) {
      throw MissingKey(row_count_ > 1
                           ? ""
                           : "\nThe row below the header may hold units, or more of the header.");
    }
    return text;
  }

  void AddKey(const Key& key, std::span<const CsvField> fields, ColumnBuilder& column) {
    std::string_view text = KeyPart(fields, key.indexes.front());
    if (key.indexes.size() > 1) {
      joined_key_.clear();
      for (const size_t index : key.indexes) joined_key_ += KeyPart(fields, index);
      text = joined_key_;
    }
    if (key.is_integer) {
      column.AddInteger(ParseInteger(TrimSpaces(text)));
    } else if (key.property.empty()) {
      column.AddKey(text);
    } else {
      column.AddString(text);
    }
  }

  void AddProperty(const CsvField& field, const ColumnType& type, ColumnBuilder& column) {
    const bool is_text = type.kind == ValueKind::kString;
    const std::string_view text =
        is_text && !settings_.trim_strings ? field.text : TrimSpaces(field.text);
    if (!text.empty()) {
      AddCell(text, type, settings_, column);
    } else if (is_text && !type.is_array && field.quoted && keep_empty_strings_) {
      column.AddString("");
    }
  }

  void SetLabels(std::span<const CsvField> fields) {
    labels_.clear();
    for (const size_t index : label_indexes_) {
      ForEachItem(fields[index].text, settings_.array_delimiter, [this](std::string_view label) {
        if (!TrimSpaces(label).empty()) labels_.push_back(TrimSpaces(label));
      });
    }
    nodes_->SetLabels(labels_);
  }

  const std::vector<CsvColumn>& columns_;
  const FileSettings& settings_;
  bool keep_empty_strings_;

  std::optional<NodeBatch> nodes_;
  std::optional<RelationshipBatch> relationships_;
  std::vector<Target> targets_;  // The keys come first.
  std::vector<size_t> label_indexes_;
  std::optional<size_t> type_index_;
  std::vector<size_t> unnamed_indexes_;

  uint64_t row_count_ = 0;
  size_t current_ = 0;
  std::string joined_key_;
  std::vector<std::string_view> labels_;
};

class CsvLoader final : public Loader {
 public:
  CsvLoader(const Source& source, std::string_view sample) : table_(source, sample) {}

  bool MayHaveColumn(const std::string& name) const override {
    return FindName(HeadingsOf(table_.header.columns), name).has_value();
  }

  void Prepare() override { InferTypes(table_); }

  bool ReadsIn(Phase phase) const override {
    return (phase == Phase::kNodes) == (table_.source.kind == Source::Kind::kNodes);
  }

  void Load(Phase, const LoadContext& context) override {
    RowConverter converter(table_);
    for (const formats::InputFile& file : table_.source.files) {
      try {
        LoadFile(file, converter, context);
      } catch (const Error& error) {
        RethrowPlaced(error, file);
      }
    }
  }

 private:
  void LoadFile(const formats::InputFile& file, RowConverter& converter,
                const LoadContext& context) const {
    RowBatch& batch = converter.batch();
    CsvRows rows(table_, file, [&context](size_t bytes) { context.progress.Advance(bytes); });
    while (rows.Next()) {
      if (const std::optional<CsvRows::Fault> fault = rows.FindFault()) {
        context.bad_rows.Report({file.name(), rows.line(), fault->column}, fault->cause);
        continue;
      }
      try {
        converter.Convert(rows.fields());
        batch.EndRow(rows.line());
      } catch (const BadInput& error) {
        batch.DropRow();
        context.bad_rows.Report({file.name(), rows.line(), converter.heading()}, error,
                                table_.source.kind == Source::Kind::kRelationships);
      }
      if (batch.full()) batch.Flush(context.stream, file.name());
    }
    batch.Flush(context.stream, file.name());
    if (rows.skipped_totals()) {
      Note(fmt::format("{}: passing over the totals on line {}. --total-row=keep imports them.",
                       file.name(), rows.line()));
    }
  }

  CsvTable table_;
};

}  // namespace

std::unique_ptr<Loader> MakeCsvLoader(const Source& source, std::string_view sample) {
  return std::make_unique<CsvLoader>(source, sample);
}

}  // namespace nexus::cli
