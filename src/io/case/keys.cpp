#include "io/case/keys.hpp"

#include "io/case/package.hpp"

namespace tacet {

namespace {

constexpr auto common_keys = std::to_array<KeyInfo>({
    {"equation.name", "", "the PDE; see `tacet list`"},
    {"mesh.cells", "", "one to three counts, which set the dimension"},
    {"mesh.lower", "", "the lower corner of the box (0 along each axis)"},
    {"mesh.upper", "", "the upper corner (1 along each axis)"},
    {"mesh.solid", "", "a formula: base cells at whose centre it is not 0 are left out"},
    {"boundary.all", "", "periodic, wall, outflow, inflow, mirror, or another kind of side"},
    {"boundary.x_lower", "", "overrides `all`; may be a formula such as y < 1 ? inflow : wall"},
    {"boundary.x_upper", "", "overrides `all` on that side"},
    {"boundary.y_lower", "", "overrides `all` on that side"},
    {"boundary.y_upper", "", "overrides `all` on that side"},
    {"boundary.z_lower", "", "overrides `all` on that side"},
    {"boundary.z_upper", "", "overrides `all` on that side"},
    {"boundary.solid", "wall", "the faces of solids: wall, outflow, free_surface or another wall"},
    {"scheme.method", "ader-dg", "ader-dg, godunov or muscl-hancock"},
    {"scheme.degree", "3", "p, from 0 to 9"},
    {"scheme.predictor", "ladder", "ladder or picard"},
    {"scheme.time_order", "auto",
     "a cap on the ladder's order in time; with auto, each cell takes what it needs"},
    {"scheme.flux", "", "rusanov, or the sharp flux in `tacet list` (that one with the limiter)"},
    {"scheme.limiter", "off", "on redoes troubled cells by finite volumes"},
    {"limiter.absolute", "auto",
     "a new extreme is tolerated up to this size; auto is 1e-4 of its scale"},
    {"limiter.relative", "0.001", "a new extreme is tolerated up to this share of the local range"},
    {"limiter.subcells", "auto",
     "along each axis of a troubled cell; auto is 2p + 1, and more in 2D from p = 3"},
    {"time.end", "", "stop at this time"},
    {"time.steps", "", "stop after this many steps since t = 0"},
    {"time.rule", "creeping", "creeping, lagged, strict or fixed"},
    {"time.step", "", "the step of the rule fixed"},
    {"time.max_step", "", "no step is longer"},
    {"time.local", "off", "on lets cells take steps of their own; steps then count rounds"},
    {"time.window", "auto",
     "steps between agreements on the step size; auto is 1 unless that is constant"},
    {"time.cfl", "0.9", "the share of the stability limit that is admissible"},
    {"time.safety", "0.99", "the share of the admissible step that is aimed at"},
    {"refine.levels", "0", "levels below the base mesh"},
    {"refine.region", "", "a formula: refine fully where it is not 0"},
    {"refine.variable", "",
     "follow the features of this variable, or of a formula of the variables"},
    {"refine.threshold", "0.01", "a feature is a bend of this share of the variable's range"},
    {"refine.every", "auto", "steps between reviews of the mesh"},
    {"output.directory", "", "where results go (out/NAME)"},
    {"output.every", "", "time between snapshots (start and end); off writes none"},
    {"output.variable", "", "what the pictures show, with commas between (the first variable)"},
    {"output.line", "", "two points and a count: the final solution in line.csv"},
    {"output.stations", "", "a table of more receivers: name, x, y and z"},
    {"output.sample_interval", "", "time between the rows of receivers (each step)"},
    {"picture.range", "", "the low and high end of each picture's colours (from the data)"},
    {"picture.scale", "", "linear or log, for each picture (linear)"},
    {"picture.slice", "", "in 3D: an axis and a place, such as z 0.5 (where the data vary)"},
    {"picture.mesh", "", "on or off (only where it hides nothing)"},
    {"checkpoint.every", "", "steps between checkpoints"},
    {"run.engine", "starpu", "starpu, starpu-fused, sweeps, shifted or fused"},
    {"run.scheduler", "", "a StarPU policy (STARPU_SCHED, or else lws)"},
    {"run.scheduler_library", "", "a shared library with more policies (STARPU_SCHED_LIB)"},
    {"run.dependencies", "auto",
     "handles, or explicit: Tacet releases each task; auto suits the engine"},
    {"run.starpu_threads", "off", "on lets StarPU start all workers itself, as FxT needs"},
    {"run.workers", "auto", "threads per rank; auto is STARPU_NCPU, or one per core"},
    {"run.devices", "0", "OpenCL devices per rank, beside the workers"},
    {"run.device_name", "", "a part of their name, as `tacet list` gives it (any)"},
    {"run.device_shape", "auto", "of their kernels: vectors for a CPU, or groups for a GPU"},
    {"run.cells_per_task", "auto", "the cells of a cluster"},
    {"run.partition", "work", "how the ranks share the cells: work, cells or curve"},
    {"run.imbalance", "0.1", "cells migrate when a rank is this far above the mean; or off"},
    {"run.wall_time", "off", "stop with a checkpoint after these seconds, or [D-]H:MM:SS"},
    {"run.memory", "auto", "the megabytes that a rank may use, or a size such as 4G"},
    {"run.trace", "off", "on writes trace/"},
    {"trace.steps", "", "the first and last step to trace, counted from 0 (all)"},
    {"trace.most_tasks", "200000", "tracing ends with the step that passes this count"},
    {"disturb.latency", "0", "seconds by which each message between ranks is held back"},
    {"disturb.stall", "",
     "a share and seconds: one worker loses that share of its time, in such pauses"},
    {"disturb.slowdown", "1", "each task on a device takes this many times as long"},
});

}  // namespace

std::vector<KeyInfo> keys_with(const std::vector<MakePackage>& packages) {
  std::vector keys(common_keys.begin(), common_keys.end());
  const auto section_of = [](const KeyInfo& info) { return Entry{info.key, "", ""}.section(); };
  for (const MakePackage make : packages) {
    for (const KeyInfo& key : make()->keys()) {
      const auto last = std::ranges::find(keys.rbegin(), keys.rend(), section_of(key), section_of);
      keys.insert(last != keys.rend() ? last.base() : keys.end(), key);
    }
  }
  return keys;
}

}  // namespace tacet
