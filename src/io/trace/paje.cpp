#include <sstream>

#include "io/case/text.hpp"
#include "io/trace/trace_files.hpp"
#include "tacet/detail/geometry.hpp"

namespace tacet {
namespace {

/// StarVZ goes by these numbers, and by the places of the fields.
void define_events(std::ostream& out) {
  struct Definition {
    int number;
    const char* name;
    const char* fields;
  };
  constexpr auto definitions = std::to_array<Definition>({
      {1, "DefineContainerType", "Alias Type Name"},
      {3, "DefineStateType", "Alias Type Name"},
      {4, "DefineVariableType", "Alias Type Name Color"},
      {5, "DefineLinkType", "Alias Type StartContainerType EndContainerType Name"},
      {6, "DefineEntityValue", "Alias Type Name Color"},
      {7, "CreateContainer", "Time Alias Type Container Name"},
      {8, "DestroyContainer", "Time Name Type"},
      {10, "SetState", "Time Container Type Value"},
      {13, "SetVariable", "Time Container Type Value"},
      {19, "EndLink", "Time Type Container Value EndContainer Key"},
      {20, "SetState",
       "Time Container Type Value Size Params Footprint Tag JobId SubmitOrder GFlop X Y Iteration "
       "Subiteration NumaNodes"},
      {23, "StartLink",
       "Time Type Container Value StartContainer Key MPITAG MPIType Priority Handle"},
  });
  for (const auto& [number, name, fields] : definitions) {
    out << fmt::format("%EventDef Paje{} {}\n", name, number);
    for (const std::string& field : split(fields, ' ')) {
      const char* type = "string";
      if (field == "Time") type = "date";
      if (field == "Color") type = "color";
      if (field == "Value" && number == 13) type = "double";
      out << fmt::format("% {} {}\n", field, type);
    }
    out << "%EndEventDef\n";
  }
}

/// StarVZ knows these names from StarPU's own traces.
constexpr const char* types_for_devices =
    "1 Memory Rank \"Memory Manager\"\n"
    "4 Outflow Memory \"Bandwidth Out (MB/s)\" \"0.5 0.3 0.7\"\n"
    "5 Transfer Rank Memory Memory \"Intra-node data Fetch\"\n"
    "6 FetchingInput Doing FetchingInput \"0.35 0.35 0.35\"\n"
    "6 PushingOutput Doing PushingOutput \"0.6 0.6 0.6\"\n";

void define_types(const GraphAnalysis& analysis, std::ostream& out) {
  out << "1 Run 0 \"MPI Program\"\n"
         "1 Rank Run Program\n"
         "1 Worker Rank Worker\n"
         "1 Scheduler Rank \"Scheduler State\"\n"
         "1 Messenger Rank \"MPI Communication Thread\"\n"
         "3 Doing Worker \"Worker State\"\n"
         "3 Messaging Messenger \"Communication Thread State\"\n"
         "4 Speed Worker GFlops \"0.2 0.5 0.8\"\n"
         "4 Ready Scheduler \"Number of Ready Tasks\" \"0.2 0.6 0.3\"\n"
         "4 Submitted Scheduler \"Number of Submitted Uncompleted Tasks\" \"0.8 0.5 0.1\"\n"
         "5 Hull Rank Messenger Messenger \"MPI communication\"\n"
         "6 Idle Doing Idle \"0.9 0.9 0.9\"\n"
         "6 Sleeping Messaging Sleeping \"0.9 0.9 0.9\"\n";
  for (const auto& [name, kind] : analysis.kinds) {
    const auto [red, green, blue] = task_colour(name);
    out << fmt::format("6 {0} Doing {0} \"{1:.2f} {2:.2f} {3:.2f}\"\n", name, red / 255.0,
                       green / 255.0, blue / 255.0);
  }
}

struct Container {
  std::string name;
  const char* type;
  std::string parent;
};

std::string name_of_worker(const Trace& trace, int worker) {
  const int device = trace.device_of(worker);
  return device < 0 ? fmt::format("{}_CPU{}", ranks::rank(), worker)
                    : fmt::format("{}_OPENCL{}", ranks::rank(), device);
}

/// The host's is 0.
std::string name_of_memory(int number) {
  return fmt::format("{}_MEMMANAGER{}", ranks::rank(), number);
}

std::vector<Container> containers_of(const Trace& trace) {
  const int rank = ranks::rank();
  const std::string program = fmt::format("{}_program", rank);
  std::vector<Container> containers{{program, "Rank", "root"}};
  for (int worker = 0; worker < trace.workers; ++worker)
    containers.push_back({name_of_worker(trace, worker), "Worker", program});
  for (int memory = 0; trace.devices > 0 && memory <= trace.devices; ++memory)
    containers.push_back({name_of_memory(memory), "Memory", program});
  containers.push_back({fmt::format("{}_scheduler", rank), "Scheduler", program});
  if (ranks::size() > 1)
    containers.push_back({fmt::format("{}_mpict", rank), "Messenger", program});
  return containers;
}

struct Event {
  /// At one time, a task's end comes before the next one's start, and a count rises before it
  /// falls.
  enum Kind { submitted, ready, sent, received, end, arrival, departure, start };
  std::int64_t ticks;
  Kind kind;
  int subject;

  friend auto operator<=>(const Event&, const Event&) = default;
};

std::vector<Event> events_of(const Trace& trace, const TraceNames& names) {
  std::vector<Event> events;
  const std::vector<double> ready = ready_times(trace);
  for (int i = 0; i < count(trace.tasks); ++i) {
    const TaskEvent& task = trace.tasks[i];
    const std::int64_t start = names.ticks(task.start);
    events.insert(events.end(), {{names.ticks(task.submitted), Event::submitted, i},
                                 {names.ticks(ready[i]), Event::ready, i},
                                 {start, Event::start, i},
                                 {std::max(names.ticks(task.end), start + 1), Event::end, i}});
  }
  for (int i = 0; i < count(trace.messages); ++i) {
    events.push_back({names.ticks(trace.messages[i].sent), Event::sent, i});
    events.push_back({names.ticks(trace.messages[i].received), Event::received, i});
  }
  for (int i = 0; i < count(trace.transfers); ++i) {
    const std::int64_t start = names.ticks(trace.transfers[i].start);
    events.push_back({start, Event::departure, i});
    events.push_back({std::max(names.ticks(trace.transfers[i].end), start + 1), Event::arrival, i});
  }
  std::ranges::sort(events);
  return events;
}

class EventWriter {
 public:
  EventWriter(const Trace& trace, const TraceNames& names) : trace_(trace), names_(names) {}

  std::string lines(const Event& event) {
    const std::string time = TraceNames::stamp(event.ticks);
    if (event.kind == Event::departure || event.kind == Event::arrival)
      return transfer_lines(event, time);
    if (event.kind != Event::sent && event.kind != Event::received) return task_lines(event, time);
    const MessageEvent& message = trace_.messages[event.subject];
    // In the receiver's container, as times must not fall within one, and each rank writes its own.
    const std::string link = fmt::format("{} Hull {}_program {}", time, message.to, message.bytes);
    const std::int64_t key = names_.message(event.subject);
    return event.kind == Event::received
               ? fmt::format("19 {} {}_mpict mpicom_{}\n", link, message.to, key)
               : fmt::format("23 {} {}_mpict mpicom_{} {} send 0 0\n", link, message.from, key,
                             message.tag);
  }

 private:
  /// A state of the device, which does nothing else meanwhile, and an arrow between two memories.
  [[nodiscard]] std::string transfer_lines(const Event& event, const std::string& time) const {
    const auto [device, goes_home, bytes, start, end] = trace_.transfers[event.subject];
    const std::string worker = name_of_worker(trace_, trace_.workers - trace_.devices + device);
    const std::string from = name_of_memory(goes_home ? device + 1 : 0);
    const std::string link = fmt::format("{} Transfer {}_program {}", time, ranks::rank(), bytes);
    const std::string key = fmt::format("com_{}_{}", ranks::rank(), event.subject);
    if (event.kind == Event::arrival) {
      return fmt::format("10 {0} {1} Doing Idle\n13 {0} {2} Outflow 0\n19 {3} {4} {5}\n", time,
                         worker, from, link, name_of_memory(goes_home ? 0 : device + 1), key);
    }
    return fmt::format(
        "10 {0} {1} Doing {2}\n13 {0} {3} Outflow {4:.1f}\n23 {5} {3} {6} 0 fetch 0 0\n", time,
        worker, goes_home ? "PushingOutput" : "FetchingInput", from,
        1e-6 * static_cast<double>(bytes) / std::max(end - start, 1e-9), link, key);
  }

  std::string task_lines(const Event& event, const std::string& time) {
    const TaskEvent& task = trace_.tasks[event.subject];
    const auto counter = [&](const char* name, int value) {
      return fmt::format("13 {} {}_scheduler {} {}\n", time, task.rank, name, value);
    };
    const std::string worker = time + ' ' + name_of_worker(trace_, task.worker);
    switch (event.kind) {
      case Event::submitted:
        return counter("Submitted", ++submitted_);
      case Event::ready:
        return counter("Ready", ++ready_);
      case Event::start:
        return counter("Ready", --ready_) +
               fmt::format(
                   "20 {} Doing {} 0 cells{} 0 0 {} {} {:.9f} {} 0 {} -1 0\n13 {} Speed {:.3f}\n",
                   worker, task.name.data(), task.cells, TraceNames::job(event.subject, task.rank),
                   event.subject + 1, 1e-9 * task.flops, task.cluster, task.step, worker,
                   1e-9 * task.flops / std::max(task.end - task.start, 1e-9));
      default:
        return counter("Submitted", --submitted_) +
               fmt::format("10 {0} Doing Idle\n13 {0} Speed 0\n", worker);
    }
  }

  const Trace& trace_;
  const TraceNames& names_;
  int submitted_ = 0;
  int ready_ = 0;
};

}  // namespace

void write_paje(const Trace& trace, const GraphAnalysis& analysis, const TraceNames& names,
                SharedDraft& file) {
  std::ostringstream head;
  if (ranks::is_root()) {
    define_events(head);
    define_types(analysis, head);
    if (trace.devices > 0) head << types_for_devices;
    head << "7 0.000000 root Run 0 root\n";
  }
  const std::vector<Container> containers = containers_of(trace);
  for (const auto& [name, type, parent] : containers)
    head << fmt::format("7 0.000000 {0} {1} {2} {0}\n", name, type, parent);
  file.append(head.str());

  std::string text;
  for (const Container& container : containers) {
    const std::string_view type = container.type;
    if (type == "Worker")
      text += fmt::format("10 0.000000 {0} Doing Idle\n13 0.000000 {0} Speed 0\n", container.name);
    if (type == "Memory") text += fmt::format("13 0.000000 {} Outflow 0\n", container.name);
    if (type == "Messenger")
      text += fmt::format("10 0.000000 {} Messaging Sleeping\n", container.name);
  }
  const std::vector<Event> events = events_of(trace, names);
  EventWriter writer(trace, names);
  for (const Event& event : events) text += writer.lines(event);
  file.append(text);

  const std::string end =
      TraceNames::stamp(ranks::max(events.empty() ? 0 : events.back().ticks) + 1000);
  text.clear();
  for (auto container = containers.rbegin(); container != containers.rend(); ++container)
    text += fmt::format("8 {} {} {}\n", end, container->name, container->type);
  if (ranks::rank() + 1 == ranks::size()) text += fmt::format("8 {} root Run\n", end);
  file.append(text);
}

}  // namespace tacet
