#include "devices/device_task.hpp"

#include "state/survey.hpp"
#include "tasks/corrector.hpp"
#include "tasks/limiter.hpp"

namespace tacet {
namespace {

template <class View>
View view_of(void* block, const Context& context) {
  Carver carver(block);
  return {carver, context};
}

int offset_of(const void* array, const void* block) {
  return static_cast<int>(static_cast<const double*>(array) - static_cast<const double*>(block));
}

std::vector<int> cells_where(const Cluster& cluster, const std::function<bool(int)>& is_wanted) {
  std::vector<int> cells;
  for (int cell = 0; cell < cluster.size(); ++cell) {
    if (is_wanted(cell)) cells.push_back(cell);
  }
  return cells;
}

}  // namespace

DeviceTask::DeviceTask(Device& device, const Context& context, Memory memory, Home home)
    : device_(device),
      context_(context),
      plan_(device.plan_of(context)),
      memory_(std::move(memory)),
      home_(std::move(home)),
      solution_(view_of<Solution>(home_.solution, context)),
      update_(view_of<Update>(home_.update, context)),
      hull_(view_of<Hull>(home_.hull, context)),
      patches_(view_of<Patches>(home_.patches, context)),
      at_{offset_of(solution_.means[0], home_.solution),
          offset_of(solution_.bounds[0], home_.solution),
          offset_of(solution_.signal_rate[0], home_.solution),
          offset_of(solution_.material[0], home_.solution),
          offset_of(hull_.allowed[0], home_.hull),
          offset_of(hull_.jumps[0], home_.hull),
          offset_of(hull_.halves[0], home_.hull)} {
  static_assert(sizeof(Material) == 2 * sizeof(double) && offsetof(Material, least_rate) == 0);
}

opencl::Memory DeviceTask::listed(std::vector<int> numbers) {
  const auto bytes = std::as_bytes(std::span(lists_.emplace_back(std::move(numbers))));
  opencl::Memory list = device_.temporary(Device::list, bytes.size());
  device_.queue().write(bytes, list, 0);
  return list;
}

/// With `faces`, the face states go there and not to the hull.
void DeviceTask::advance(int parts, double dt, double predicted_dt, const std::vector<int>* cells,
                         opencl::Memory faces) {
  const int size = cells != nullptr ? count(*cells) : context_.cluster.size();
  if ((parts & integrates) != 0) on_hanging_sides("collect_from_subfaces", cells);
  opencl::Memory list = cells != nullptr ? listed(*cells) : nullptr;
  const auto launch = [&](const char* kernel, int its_parts) {
    device_.launch(
        kernel, (parts & its_parts) != 0 ? size : 0, parts | (faces != nullptr ? only_faces : 0),
        size, list, plan_.memory.get(), at_, device_.of_levels(), dt, predicted_dt,
        memory(Data::solution), memory(Data::update), faces != nullptr ? faces : memory(Data::hull),
        faces != nullptr ? nullptr : memory(Data::prediction), device_.rooms(), device_.flops());
  };
  if (device_.shape() == KernelShape::vectors) {
    launch("advance", parts);
  } else {
    launch("correct_cells", integrates | surveys | takes);
    launch("predict_cells", predicts | extrapolates);
  }
  if ((parts & extrapolates) != 0 && faces == nullptr)
    on_hanging_sides("spread_to_subfaces", cells);
  const Kernels::Flops& flops = context_.method.flops();
  for (const auto& [part, of_cell] : {std::pair{integrates, flops.integrate_face},
                                      {surveys, flops.update},
                                      {extrapolates, flops.extrapolate}})
    work_.flops += (parts & part) != 0 ? of_cell * size : 0;
}

void DeviceTask::on_hanging_sides(const char* kernel, const std::vector<int>* cells) {
  const Cluster& cluster = context_.cluster;
  if (!cluster.has_hanging_faces()) return;
  std::vector<int> slots;
  for (int i = 0; i < (cells != nullptr ? count(*cells) : cluster.size()); ++i) {
    cluster.for_each_hanging_side(context_.tree, cells != nullptr ? (*cells)[i] : i,
                                  [&](int coarse, int fine) {
                                    slots.insert(slots.end(), {coarse, fine});
                                  });
  }
  const int sides = count(slots) / 2;
  device_.launch(kernel, sides, sides, listed(std::move(slots)), memory(Data::hull));
}

void DeviceTask::predict(const Step& step) { advance(predicts, 0, step.dt); }

void DeviceTask::extrapolate() { advance(extrapolates, 0, 0); }

void DeviceTask::predict_and_extrapolate(const Step& step,
                                         const std::function<bool(int)>& is_wanted) {
  const std::vector<int> cells =
      is_wanted ? cells_where(context_.cluster, is_wanted) : std::vector<int>();
  advance(predicts | extrapolates, 0, step.dt, is_wanted ? &cells : nullptr);
}

void DeviceTask::publish(const Step& predicted) {
  const Cluster& cluster = context_.cluster;
  const Discretisation& method = context_.method;
  const std::size_t row = sizeof(double) * hull_.states.stride();
  opencl::Memory first_halves = device_.temporary(
      Device::first_halves, row * context_.tree.sides() * cluster.split_cells.size());
  if (cluster.split_faces > 0)
    advance(predicts | extrapolates, 0, predicted.piece(0, 2).dt, &cluster.split_cells,
            first_halves);
  for (int b = 0; b < count(cluster.borders); ++b) {
    const Border& border = cluster.borders[b];
    const auto [kind, first, size] = plan_.borders[b];
    if (border.pace == Pace::faster) {
      device_.launch("fill_halves", size, size, plan_.memory.get(), first, at_, first_halves,
                     device_.temporary(Device::second_halves, row * device_.work_items()),
                     memory(Data::hull));
    }
    const int record = method.border_record(border.pace);
    device_.launch("publish", size, kind, size, plan_.memory.get(), first, at_, memory(Data::hull),
                   memory_.channels[border.channel],
                   std::int64_t{border.first} * record +
                       std::int64_t{predicted.half(border.pace)} * method.border_record(),
                   record);
  }
}

void DeviceTask::solve_riemann(const Step& step) {
  const Cluster& cluster = context_.cluster;
  const Discretisation& method = context_.method;
  opencl::Memory notes = device_.temporary(
      Device::notes, sizeof(double) * cluster.faces.size() * method.bounds() * 3 / 2);
  const auto solve = [&](ClusterPlan::Links links, opencl::Memory border, std::int64_t first_record,
                         int record) {
    device_.launch("solve_faces", links.size, links.kind, links.size, plan_.memory.get(),
                   links.first, at_, memory(Data::hull), border, first_record, record, notes);
  };
  solve(plan_.inner, nullptr, 0, 0);
  solve(plan_.boundary, nullptr, 0, 0);
  for (int b = 0; b < count(cluster.borders); ++b) {
    const Border& border = cluster.borders[b];
    const int record = method.border_record(reversed(border.pace));
    solve(plan_.borders[b], memory_.borders[b],
          std::int64_t{border.peer_first} * record +
              std::int64_t{step.half(border.pace)} * method.border_record(),
          record);
  }
  if (context_.limiting()) {
    device_.launch("merge_notes", cluster.size(), cluster.size(), plan_.memory.get(),
                   plan_.first_entries, at_, memory(Data::solution), notes, memory(Data::hull));
  }
  work_.flops += method.flops().solve_riemann * count(cluster.faces) / context_.tree.dimension();
}

void DeviceTask::integrate_face(const Step& step) { advance(integrates, step.dt, 0); }

void DeviceTask::correct_and_predict(const Step& step, const std::optional<Step>& predicted) {
  advance(integrates | surveys | takes | (predicted ? predicts | extrapolates : 0), step.dt,
          predicted ? predicted->dt : 0);
}

void DeviceTask::take_update(const Step& step) {
  advance(surveys | (patches_ ? 0 : takes), step.dt, 0);
  if (!patches_) return close_step(step);
  judge_cells();
  const std::vector<int> passed =
      cells_where(context_.cluster, [&](int cell) { return !patches_.is_troubled(cell); });
  advance(takes, step.dt, 0, &passed);
  VerdictsOut verdicts(home_.verdicts, context_, step);
  work_.flops += announce_troubled(context_, step, patches_, verdicts);
}

void DeviceTask::judge_cells() {
  fetch(Data::hull, hull_.allowed[0], hull_.halves[0]);
  fetch_surveys();
  const std::vector<int> doubtful = cells_where(context_.cluster, [&](int cell) {
    return !is_plainly_admissible(context_, cell, hull_, solution_, patches_);
  });
  fetch_rows(Data::update, update_.values, doubtful);
  std::vector<int> failed;
  for (const int cell : doubtful) {
    is_admissible(context_, cell, update_.values[cell], hull_, solution_, patches_)
        ? patches_.release(cell)
        : failed.push_back(cell);
  }
  fetch_rows(Data::solution, solution_.values, failed);
  for (const int cell : failed) refuse_update(context_, cell, hull_, solution_, patches_);
}

void DeviceTask::close_step(const Step& step) {
  fetch_surveys();
  std::vector<int> cells;
  for (const PlacedReceiver& receiver : context_.receivers) cells.push_back(receiver.cell);
  const auto measures = [](const auto& term) { return term->sums() > 0; };
  if (step.ends_round() && std::ranges::any_of(context_.method.terms(), measures))
    cells = cells_where(context_.cluster, [](int) { return true; });
  fetch_rows(Data::solution, solution_.values, cells);
  tacet::close_step(context_, step, patches_, solution_);
}

void DeviceTask::fetch(Data data, const double* first, const double* last) {
  void* block = data == Data::solution ? home_.solution
                : data == Data::update ? home_.update
                                       : home_.hull;
  const int offset = offset_of(first, block);
  const auto bytes =
      std::as_writable_bytes(std::span(static_cast<double*>(block) + offset, last - first));
  device_.queue().read(memory(data), sizeof(double) * offset, bytes);
  work_.bytes_read += bytes.size();
}

/// Consecutive ones at once. This waits for them, and so does the next.
void DeviceTask::fetch_rows(Data data, const Rows& rows, std::span<const int> cells) {
  for (int first = 0, last = 0; first < count(cells); first = ++last) {
    while (last + 1 < count(cells) && cells[last + 1] == cells[last] + 1) ++last;
    fetch(data, rows[cells[first]], rows[cells[last] + 1]);
  }
  if (!cells.empty()) device_.queue().finish();
}

void DeviceTask::fetch_surveys() {
  fetch(Data::solution, solution_.means[0], solution_.signal_rate[context_.cluster.size()]);
  device_.queue().finish();
}

DeviceTask::Work DeviceTask::finish() {
  work_.flops += device_.finish();
  return work_;
}

}  // namespace tacet
