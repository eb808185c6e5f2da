#include "devices/choice.hpp"

#include <fmt/ranges.h>

#include <cstring>

#include "devices/recording.hpp"

namespace tacet {
namespace {

bool has_in_name(const opencl::DeviceInfo& device, const std::string& part) {
  return strcasestr(device.described().c_str(), part.c_str()) != nullptr;
}

/// GPUs come before those on the CPU.
std::vector<int> suitable_devices(const DeviceOptions& options) {
  if (!opencl::is_built_in) {
    throw NoDevice(
        "this build has no OpenCL. Give 0, or build Tacet with the OpenCL headers and a StarPU "
        "that has OpenCL.");
  }
  const std::vector<opencl::DeviceInfo>& all = opencl::devices();
  if (all.empty())
    throw NoDevice(
        "OpenCL finds no device. Give 0, or install a driver, such as pocl-opencl-icd for the "
        "CPU.");
  std::vector<int> numbers;
  std::string others;
  for (int i = 0; i < std::min(count(all), DeviceOptions::most); ++i) {
    const bool is_named = has_in_name(all[i], options.name);
    if (is_named && all[i].has_doubles) numbers.push_back(i);
    if (!is_named || !all[i].has_doubles)
      others += fmt::format(" {} {}.", all[i].described(),
                            is_named ? "has no double precision" : "does not fit run.device_name");
  }
  if (count(numbers) < options.number) {
    throw NoDevice(fmt::format(
        "{} device{} can be used here.{} Give at most {}. `tacet list` names the devices.",
        numbers.size(), numbers.size() == 1 ? "" : "s", others, numbers.size()));
  }
  const auto on_cpu = std::stable_partition(numbers.begin(), numbers.end(),
                                            [&](int i) { return !all[i].is_processor; });
  if (on_cpu - numbers.begin() >= options.number) numbers.erase(on_cpu, numbers.end());
  return numbers;
}

}  // namespace

DeviceChoice::DeviceChoice(const DeviceOptions& options, const Problem& problem,
                           const Discretisation& method)
    : options_(options) {
  if (options.number == 0) return;
  suitable_ = suitable_devices(options);
  if (!method.kernels().basis().is_polynomial()) {
    why_none_ = "finite volumes have no device code";
  } else if (problem.domain.dimension == 1) {
    why_none_ = "a case in 1D has no device code";
  } else if (problem.domain.map) {
    why_none_ = "a mapped mesh has no device code";
  } else if (method.options().ader.predictor == Predictor::picard) {
    why_none_ = "the predictor picard has no device code";
  } else {
    try {
      generator_.emplace(problem, method);
    } catch (const NotRecordable& error) {
      why_none_ = fmt::format("the equation {} cannot be traced: {}", method.physics().names().name,
                              error.what());
    }
  }
}

std::vector<int> DeviceChoice::numbers(int rank_on_host) const {
  if (size() == 0) return {};
  std::vector<int> all = suitable_;
  std::rotate(all.begin(), all.begin() + rank_on_host * size() % count(all), all.end());
  all.resize(size());
  return all;
}

KernelShape DeviceChoice::shape_for(const opencl::DeviceInfo& device) const {
  return options_.shape.value_or(device.is_processor ? KernelShape::vectors : KernelShape::groups);
}

const char* DeviceChoice::obstacle_in(const Context& context) const {
  const Cluster& cluster = context.cluster;
  for (const auto& term : context.method.terms()) {
    if (const char* what = term->keeps_on_cpu(context)) return what;
  }
  for (const Face& face : cluster.faces) {
    if (face.kind == Face::boundary && !generator_->has_side(face.side)) return "boundaries";
    if (face.kind == Face::boundary &&
        context.tree.meets_solid(cluster.cells[face.cell], face.side))
      return "solids";
    if (face.pace != Pace::same && context.limiting())
      return "the limiter between classes of steps";
  }
  const Kernels::Sizes& sizes = context.kernels().sizes();
  constexpr double most_values = 1 << 29;  // the kernels find the arrays of a block by an int
  const bool is_vast =
      1.0 * cluster.slots * sizes.face + 1.0 * cluster.size() * sizes.volume > most_values;
  return is_vast ? "their size" : nullptr;
}

}  // namespace tacet
