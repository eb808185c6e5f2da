#include "io/trace/records.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

constexpr const char* record_again = "Record the run again, with --trace.";

/// Holds one record of a file at a time.
class RecordFile {
 public:
  explicit RecordFile(const Path& path) : path_(path), file_(path) {
    if (!file_)
      throw InputError(fmt::format("{}: cannot read it. {}", path.string(), record_again));
  }

  void next() {
    fields_.clear();
    first_line_ = lines_ + 1;
    for (std::string line; std::getline(file_, line);) {
      if (++lines_ == 1 && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
      if (line.ends_with('\r')) line.pop_back();
      if (!trimmed(line).empty()) {
        const std::size_t colon = std::min(line.find(':'), line.size() - 1);
        fields_[line.substr(0, colon)] = trimmed(line.substr(colon + 1));
      } else if (!fields_.empty()) {
        return;
      }
    }
    if (fields_.empty()) fail("the file ends too soon");
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(
        fmt::format("{}:{}: {}. {}", path_.string(), first_line_, cause, record_again));
  }

  [[nodiscard]] bool has(const std::string& name) const { return fields_.contains(name); }
  [[nodiscard]] const std::string& text(const std::string& name) const {
    if (!has(name)) fail("this record lacks " + name);
    return fields_.at(name);
  }
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const {
    return has(name) ? split(text(name), ' ') : std::vector<std::string>();
  }

  [[nodiscard]] double number_in(const std::string& word, double least, double most) const {
    const std::optional<double> value = plain_number(word);
    if (!value || *value < least || *value > most)
      fail(fmt::format("{} should be a number from {:g} to {:g}", in_quotes(word), least, most));
    return *value;
  }
  [[nodiscard]] int whole(const std::string& name, int least = 0, int most = largest) const {
    return static_cast<int>(number_in(text(name), least, most));
  }
  [[nodiscard]] double seconds(const std::string& name, double least = -1e12) const {
    return 1e-3 * number_in(text(name), 1e3 * least - 1e-6, 1e15);
  }
  /// Of a task or a handle, after its rank.
  [[nodiscard]] int id_in(const std::string& word, int least, int most) const {
    return static_cast<int>(number_in(word.substr(word.find('_') + 1), least, most));
  }
  template <class Names>
  [[nodiscard]] int place_among(const Names& names, const std::string& word) const {
    const auto found = std::find(names.begin(), names.end(), word);
    if (found == names.end()) fail(in_quotes(word) + " is unknown");
    return static_cast<int>(found - names.begin());
  }

  static constexpr int largest = std::numeric_limits<int>::max();

 private:
  Path path_;
  std::ifstream file_;
  std::map<std::string, std::string> fields_;
  std::int64_t lines_ = 0;
  std::int64_t first_line_ = 0;
};

TaskEvent task_in(const RecordFile& file) {
  const bool is_part = file.has("StepsInRound");
  TaskEvent task{.worker = file.whole("WorkerId"),
                 .mesh = file.whole("Mesh"),
                 .cluster = file.whole("Cluster"),
                 .step_class = file.whole("Class"),
                 .cells = file.whole("Cells", 1),
                 .step = file.whole("Iteration"),
                 .steps_in_round = is_part ? file.whole("StepsInRound") : 1,
                 .round = file.whole("Wait"),
                 .awaited = file.whole("Awaited") != 0,
                 .priority = file.whole("Priority", -RecordFile::largest),
                 .submitted = file.seconds("SubmitTime"),
                 .start = file.seconds("StartTime"),
                 .part = is_part ? file.whole("Part") : 0};
  task.end = file.seconds("EndTime", task.start);
  file.text("Name").copy(task.name.data(), task.name.size() - 1);
  if (!file.has("ExpectedLength")) return task;
  task.submitting = file.seconds("SubmitLength", 0);
  task.preference = {file.whole("KindPriority", 0, 99), file.whole("Urgency", -1, 1'000'000)};
  const double expected = file.seconds("ExpectedLength", 0);
  task.forecast = {expected, file.seconds("PathLength", 0) - expected, file.whole("TroubledCells"),
                   file.whole("RankWaits") != 0, file.whole("StepWaits") != 0};
  return task;
}

void add_task(const RecordFile& file, Trace& trace) {
  const int id = count(trace.tasks);
  const TaskEvent& task = trace.tasks.emplace_back(task_in(file));
  static_cast<void>(file.whole("SubmitOrder", id + 1, id + 1));
  const auto before = file.list("DependsOn");
  const auto bytes = file.list("BytesFrom");
  const auto handles = file.list("Handles");
  const auto modes = file.list("Modes");
  const auto sizes = file.list("Sizes");
  if (bytes.size() != before.size() || modes.size() != handles.size() ||
      sizes.size() != handles.size())
    file.fail("the lists of this record differ in length");
  for (int i = 0; i < count(before); ++i) {
    trace.dependencies.push_back(
        {file.id_in(before[i], 1, id) - 1, id, file.id_in(bytes[i], 0, RecordFile::largest)});
  }
  for (int i = 0; i < count(handles); ++i) {
    trace.uses.push_back({id, file.id_in(handles[i], 0, RecordFile::largest),
                          static_cast<Use::Mode>(file.place_among(records::modes, modes[i])),
                          static_cast<std::size_t>(file.number_in(sizes[i], 0, 1e15))});
  }
  std::vector<int>& neighbours = trace.neighbours[{task.mesh, task.cluster}] = {};
  for (const std::string& word : file.list("Neighbours"))
    neighbours.push_back(file.id_in(word, 0, RecordFile::largest));
}

}  // namespace

Trace load_trace(const Path& directory) {
  RecordFile program(directory / "program.rec");
  program.next();
  if (program.whole("Ranks") > 1) {
    throw InputError(directory.string() +
                     ": this trace is of several ranks. Record on one, and give --ranks.");
  }
  if (program.has("Devices")) {
    throw InputError(directory.string() +
                     ": this trace has devices, and a replay knows only workers on the CPU. Record "
                     "it with run.devices = 0.");
  }
  Trace trace;
  trace.engine = program.text("Engine");
  trace.is_explicit = program.has("Dependencies") && program.text("Dependencies") == "explicit";
  if (program.has("Disturbance")) trace.disturbance = program.text("Disturbance");
  trace.workers = program.whole("Workers", 1);
  const int tasks = program.whole("Tasks", 1);
  const int steps = program.whole("Steps", 1);
  const int spans = program.whole("Spans", 1);
  while (count(trace.steps) < steps) {
    program.next();
    trace.steps.push_back({program.whole("Iteration"), program.seconds("StartTime")});
  }
  while (count(trace.spans) < spans) {
    program.next();
    const double start = program.seconds("StartTime");
    trace.spans.push_back(
        {static_cast<Span::Kind>(program.place_among(records::spans, program.text("Span"))), start,
         program.seconds("EndTime", start), program.whole("Items")});
  }
  RecordFile file(directory / "tasks.rec");
  while (count(trace.tasks) < tasks) {
    file.next();
    add_task(file, trace);
  }
  return trace;
}

}  // namespace tacet
