#include "client/cli/vectors/vector_importer.h"

#include <map>

#include "base/bad_input.h"
#include "base/text/printable.h"
#include "client/cli/import/outcome.h"
#include "client/cli/output/interrupt_guard.h"
#include "client/cli/output/progress.h"
#include "client/cli/vectors/vector_file.h"
#include "client/cli/vectors/vector_values.h"

namespace nexus::cli {
namespace {

constexpr size_t kVectorBatchBytes = size_t{1} << 20;

void CheckAgrees(const IndexDefinition& wanted, const IndexDefinition& existing) {
  if (!wanted.name.empty() && wanted.name != existing.name) {
    throw BadInput("That label and property have the index {} already, so --index cannot be {}.",
                   QuotedExcerpt(existing.name), QuotedExcerpt(wanted.name));
  }
  const auto check = [&](std::string_view option, const auto& asked, const auto& actual) {
    if (!asked || asked == actual) return;
    throw BadInput("The index {} has {} {}, not {}.\nLeave the option out, or drop the index.",
                   QuotedExcerpt(existing.name), option, *actual, *asked);
  };
  check("--metric", wanted.metric, existing.metric);
  check("--m", wanted.m, existing.m);
  check("--ef-construction", wanted.ef_construction, existing.ef_construction);
}

// Other names for the metadata keys that the id or the vector would overwrite.
std::map<std::string, std::string> RenameClashingKeys(const VectorFile& file,
                                                      const std::string& vector_key) {
  std::map<std::string, std::string> renamed;
  const std::set<std::string>& keys = file.facts().metadata_keys;
  std::set<std::string> taken = keys;
  taken.insert(vector_key);
  for (const std::string& key : {std::string(kIdProperty), vector_key}) {
    if (!keys.contains(key) || key == kKeptIdKey) continue;
    std::string name = key;
    while (!taken.insert(name).second) name.insert(0, "metadata_");
    Note(fmt::format(
        "Warning: {}: the metadata key {} becomes the property {}, as the vector{} has its name.",
        file.name(), QuotedExcerpt(key), QuotedExcerpt(name), key == vector_key ? "" : "'s id"));
    renamed[key] = name;
  }
  return renamed;
}

// Gathers rows by column, and sends them when there are enough.
class NodeBatches {
 public:
  NodeBatches(const VectorFile& file, const VectorProperty& property, client::ImportStream& stream)
      : vector_key_(property.key),
        renamed_(RenameClashingKeys(file, vector_key_)),
        stream_(stream) {
    rows_.add_labels(property.label_or_type);
    rows_.mutable_source()->set_name(file.name());
  }

  void Add(formats::VectorRow& row) {
    if (auto kept_id = row.metadata.extract(kKeptIdKey)) {
      Set(kIdProperty, ValueOf(std::move(kept_id.mapped())));
    } else {
      Set(kIdProperty,
          row.id > INT64_MAX ? client::Unsigned(row.id) : ValueOf(static_cast<int64_t>(row.id)));
    }
    Set(vector_key_, client::Vector(row.vector));
    for (auto& [key, value] : row.metadata) {
      const auto other = renamed_.find(key);
      Set(other == renamed_.end() ? key : other->second, ValueOf(std::move(value)));
    }
    rows_.mutable_source()->add_lines(row.row);
    rows_.set_row_count(rows_.row_count() + 1);
    if (size_bytes_ >= kVectorBatchBytes) Send();
  }

  void Send() {
    if (rows_.row_count() > 0) stream_.Add(rows_);
    rows_.clear_row_count();
    rows_.clear_properties();
    rows_.mutable_source()->clear_lines();
    columns_.clear();
    size_bytes_ = 0;
  }

 private:
  void Set(const std::string& key, v1::Value value) {
    v1::Column*& column = columns_[key];
    if (column == nullptr) {
      column = rows_.add_properties();
      column->set_name(key);
      size_bytes_ += key.size();
    }
    size_bytes_ += value.ByteSizeLong();
    column->add_rows(rows_.row_count());
    *column->add_values() = std::move(value);
  }

  std::string vector_key_;
  std::map<std::string, std::string> renamed_;
  client::ImportStream& stream_;
  v1::NodeRows rows_;
  std::map<std::string, v1::Column*> columns_;
  size_t size_bytes_ = 0;
};

class VectorImporter {
 public:
  VectorImporter(client::Client& client, const std::string& path, const IndexDefinition& wanted)
      : client_(client), file_(path), index_(wanted) {
    if (const std::optional<VectorIndex> existing = FindVectorIndex(client, wanted.property)) {
      CheckAgrees(wanted, existing->definition);
      index_ = existing->definition;
      if (!index_.dimensions) index_.dimensions = file_.facts().dimensions;
      return;
    }
    if (index_.name.empty())
      index_.name = index_.property.label_or_type + '_' + index_.property.key;
    if (!index_.metric) index_.metric = kDefaultMetric;
    index_.dimensions = file_.facts().dimensions;
    needs_index_ = true;
    // An import cannot make an index, so whatever would refuse it must be found first.
    client::Transaction trial = client.BeginWrite();
    CreateVectorIndex(trial, index_);
    trial.Rollback();
  }

  bool needs_index() const { return needs_index_; }

  VectorImport Load(bool& committing) {
    client::ImportStream stream = client_.BeginImport();
    NodeBatches batches(file_, index_.property, stream);
    ProgressBar progress("Importing", file_.total_work());
    for (formats::VectorRow row; file_.Next(index_, row); progress.MoveTo(file_.work_done())) {
      batches.Add(row);
    }
    batches.Send();
    progress.Relabel("Committing");
    const InterruptGuard guard(kOutcomeUnknown);
    committing = true;
    const v1::ImportSummary summary = stream.Commit();
    return {summary.nodes(), file_.facts().deleted, summary.epoch(), index_};
  }

 private:
  client::Client& client_;
  VectorFile file_;
  IndexDefinition index_;
  bool needs_index_ = false;
};

// The server calls every row a line.
Error InRows(const Error& error, const std::string& path) {
  const std::string name = path == "-" ? "standard input" : Printable(path);
  const std::string prefix = name + ", line ";
  const std::string_view message = error.what();
  if (!message.starts_with(prefix)) return error;
  return {error.code(), "{}, row {}", name, message.substr(prefix.size())};
}

void IndexAfterImport(client::Client& client, const IndexDefinition& index) {
  constexpr const char* kOutcome =
      "The vectors were imported, but may have no index: see `nexus vector list`.";
  const InterruptGuard guard(kOutcome);
  try {
    CreateVectorIndex(client, index, /*if_not_exists=*/true);
  } catch (const client::Error& error) {
    throw client::Error(error.code(), fmt::format("{}\n{}", error.what(), kOutcome));
  }
}

}  // namespace

VectorImport ImportVectors(client::Client& client, const std::string& path,
                           const IndexDefinition& wanted) {
  if (wanted.property.key == kIdProperty) {
    throw BadInput("--property cannot be {}, which holds each vector's id.",
                   QuotedExcerpt(kIdProperty));
  }
  const InterruptGuard guard(kNothingImported);
  VectorImport result;
  bool needs_index = false;
  bool committing = false;
  try {
    VectorImporter importer(client, path, wanted);
    needs_index = importer.needs_index();
    result = importer.Load(committing);
  } catch (const Error& error) {
    throw WithOutcome(InRows(error, path), committing);
  }
  if (needs_index) IndexAfterImport(client, result.index);
  return result;
}

}  // namespace nexus::cli
