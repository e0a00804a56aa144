#include "client/cli/watch/feed_printer.h"

#include <fmt/format.h>

#include "client/cli/output/message_json.h"
#include "client/cli/output/progress.h"
#include "client/cli/query/result_text.h"

namespace nexus::cli {
namespace {

v1::ResultValue SubjectOf(const v1::Node& node) {
  v1::ResultValue subject;
  *subject.mutable_node() = node;
  return subject;
}

v1::ResultValue SubjectOf(const v1::Relationship& relationship) {
  v1::ResultValue subject;
  *subject.mutable_relationship() = relationship;
  return subject;
}

// Without a node's version, which the feed does not have.
Field FieldOf(const v1::ResultValue& subject) {
  RawJson json;
  if (subject.has_relationship()) {
    AppendJson(subject, JsonStyle::kPlain, json.text);
    return {"relationship", json};
  }
  const v1::Node& node = subject.node();
  json.text =
      ToJson({{"id", node.id()}, {"labels", &node.labels()}, {"properties", &node.properties()}});
  return {"node", json};
}

std::string Readable(bool is_there, const v1::Value& value) {
  std::string text = is_there ? "" : "(none)";
  if (is_there) AppendJson(value, JsonStyle::kReadable, text);
  return text;
}

}  // namespace

bool FeedPrinter::Print(const v1::WatchResponse& part) {
  if (!part.database_id().empty()) {
    lines_.SetHeadings({{"kind", ""}, {"change", ""}});
    if (part.has_epoch() && !part.has_snapshot()) {
      Note(fmt::format("Watching database {} after epoch {}.", part.database_id(), part.epoch()));
    }
  }
  if (part.has_snapshot()) PrintSnapshot(part);
  for (const v1::Commit& commit : part.commits()) {
    if (lines_.is_done()) break;
    lines_.Begin(commit.epoch(),
                 {{"time_unix_micros", RawJson{std::to_string(commit.time_unix_micros())}}});
    for (const v1::Change& change : commit.changes()) Print(change);
    if (!commit.more()) lines_.End();
  }
  if (part.has_epoch()) epoch_ = part.epoch();
  lines_.Flush();
  return !lines_.is_done();
}

void FeedPrinter::PrintSnapshot(const v1::WatchResponse& part) {
  lines_.Begin(part.snapshot().epoch(), {{"snapshot", RawJson{"true"}}});
  for (const v1::Node& node : part.snapshot().nodes()) Print("node_created", SubjectOf(node));
  for (const v1::Relationship& relationship : part.snapshot().relationships()) {
    Print("relationship_created", SubjectOf(relationship));
  }
  if (part.has_epoch()) lines_.End();
}

void FeedPrinter::Print(const v1::Change& change) {
  const auto* field = v1::Change::descriptor()->FindFieldByNumber(change.kind_case());
  const std::string_view kind = field != nullptr ? std::string_view(field->name()) : "unknown";
  if (change.has_node_created() || change.has_node_deleted()) {
    Print(kind,
          SubjectOf(change.has_node_created() ? change.node_created() : change.node_deleted()));
  } else if (change.has_relationship_created() || change.has_relationship_deleted()) {
    Print(kind, SubjectOf(change.has_relationship_created() ? change.relationship_created()
                                                            : change.relationship_deleted()));
  } else if (change.has_label_added() || change.has_label_removed()) {
    const v1::LabelChange& label =
        change.has_label_added() ? change.label_added() : change.label_removed();
    Print(kind, SubjectOf(label.node()), {{"label", label.label()}}, CypherName(label.label()));
  } else if (change.has_property_changed()) {
    const v1::PropertyChange& property = change.property_changed();
    Record details = {{"key", property.key()}};
    if (property.has_before()) details.push_back({"before", &property.before()});
    if (property.has_after()) details.push_back({"after", &property.after()});
    Print(kind,
          property.has_node() ? SubjectOf(property.node()) : SubjectOf(property.relationship()),
          std::move(details),
          fmt::format("{}: {} -> {}", CypherName(property.key()),
                      Readable(property.has_before(), property.before()),
                      Readable(property.has_after(), property.after())));
  } else {
    const std::string& statement = change.schema_changed().statement();
    Print(kind, {}, {{"statement", statement}}, statement);
  }
}

void FeedPrinter::Print(std::string_view kind, const v1::ResultValue& subject, Record details,
                        std::string_view text) {
  const bool has_subject = subject.has_node() || subject.has_relationship();
  if (lines_.format() == OutputFormat::kTable) {
    std::string line(kind);
    if (has_subject) {
      const v1::Relationship& relationship = subject.relationship();
      line += subject.has_node()
                  ? fmt::format("  {} ", subject.node().id())
                  : fmt::format("  {} from {} to {} ", relationship.id(),
                                relationship.start_node_id(), relationship.end_node_id());
      AppendResultPattern(subject, line);
    }
    return lines_.Add(text.empty() ? line : fmt::format("{}  {}", line, text));
  }
  if (has_subject) details.insert(details.begin(), FieldOf(subject));
  if (lines_.format() == OutputFormat::kCsv) details = {{"change", RawJson{ToJson(details)}}};
  details.insert(details.begin(), {"kind", kind});
  lines_.Add(std::move(details));
}

}  // namespace nexus::cli
