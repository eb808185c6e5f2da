// The commands that solve nothing: check, list and init.

#include <tacet/task.h>

#include "cli/commands.hpp"
#include "cli/shipped_cases.hpp"
#include "engines/engine.hpp"
#include "io/case/sections.hpp"
#include "io/case/text.hpp"
#include "simulation/setup.hpp"
#include "stepping/local_steps.hpp"

namespace tacet {
namespace {

int check(const Invocation& invocation) {
  Catalogue catalogue = invocation.catalogue;
  catalogue.loads_libraries_of_cases = false;
  const Settings settings = read_settings(invocation.load(), catalogue);
  const Setup setup(settings);
  Warnings warnings;
  const auto [cells, saving] = setup.check_initial_data(warnings);
  show(as_case_text(settings.resolved));
  show(fmt::format("\n# The case is valid.\n# cells: {}{}\n# needs {}\n", cells,
                   adapts(settings.problem, setup.method()) ? " at the start; the mesh adapts" : "",
                   setup.shortage(setup.bytes_needed(static_cast<double>(cells) / ranks::size()))));
  for (const InputFile& file : settings.files) {
    if (!file.arguments.empty()) show(fmt::format("# {} takes {}\n", file.key, file.arguments));
  }
  for (const std::string& note : warnings.notes()) show("# " + note + "\n");
  if (const std::string advice = advice_on_local_steps(saving, 0);
      !advice.empty() && !settings.time.local)
    show("# " + advice + "\n");
  return 0;
}

std::string equation_list(const Catalogue& catalogue) {
  std::string text;
  std::set<std::string> listed;
  for (const EquationEntry& entry : catalogue.equations) {
    const Description& names = entry.names;
    if (!listed.insert(names.name).second) continue;
    std::vector<Constant> constants = names.constants;
    for (const EquationEntry& variant : catalogue.equations) {
      for (Constant constant : variant.names.constants) {
        constant.defaults.clear();
        if (variant.names.name == names.name &&
            std::ranges::count(constants, constant.name, &Constant::name) == 0)
          constants.push_back(constant);
      }
    }
    text += fmt::format("  {:<17} {}\n{:22}variables in {}D: {}\n", names.name, names.summary, "",
                        entry.dimension, fmt::join(names.primitive, ", "));
    if (!names.material.empty())
      text += fmt::format("{:22}[material]: {}\n", "", fmt::join(names.material, ", "));
    if (!names.sharp_flux.empty())
      text += fmt::format("{:22}sharp flux: {}\n", "", names.sharp_flux);
    for (const Constant& constant : constants) {
      text += fmt::format("{:22}equation.{}: {} ({})\n", "", constant.name, constant.meaning,
                          constant.defaults.empty()
                              ? "none"
                              : fmt::format("{}", fmt::join(constant.defaults, " ")));
    }
  }
  return text;
}

std::string device_list() {
  if (!opencl::is_built_in) return "  none, as this build has no OpenCL\n";
  std::string text;
  try {
    for (const opencl::DeviceInfo& device : opencl::devices()) {
      text += fmt::format("  {}: {}, {}, {}{}\n", device.described(),
                          device.is_processor ? "on the CPU" : "an accelerator",
                          counted(device.units, "compute unit"), in_bytes(device.bytes),
                          device.has_doubles ? "" : ", but no double precision");
    }
  } catch (const RunError& error) {
    return fmt::format("  none, as {}\n", error.what());
  }
  return text.empty() ? "  none, as OpenCL finds no driver with one\n" : text;
}

int list(const Invocation& invocation) {
  std::string text = "Cases\n";
  for (const ShippedCase& shipped : shipped_cases())
    text += fmt::format("  {:<17} {}\n", shipped.name, shipped.summary());
  text += "\nEquations\n" + equation_list(invocation.catalogue) + "\nEngines\n";
  for (const EngineEntry& engine : all_engines())
    text += fmt::format("  {:<17} {}\n", engine.name, engine.summary);
  show(text + "\nDevices\n" + device_list() + '\n' + scheduler_list(invocation));
  return 0;
}

int init(const Invocation& invocation) {
  const ShippedCase* shipped = find_shipped_case(invocation.case_name);
  if (shipped == nullptr) {
    throw InputError(fmt::format("'{}' is no shipped case. {}", invocation.case_name,
                                 suggest_shipped_case(invocation.case_name)));
  }
  const std::string file = fmt::format("{}.ini", shipped->name);
  ranks::on_root([&] {
    if (is_there(file)) {
      throw InputError(file +
                       " is already here, and was left as it is. Rename or remove it first.");
    }
    write_text(file, shipped->text);
  });
  show(fmt::format("wrote {0}. Edit it, then: tacet run {0}\n", file));
  return 0;
}

}  // namespace

std::string scheduler_list(const Invocation& invocation) {
  const CaseFile file = invocation.with_overrides({"", "", ""});
  std::string text = "Schedulers\n";
  for (const Policy& policy : policies_for(file, invocation.catalogue)) {
    text += fmt::format("  {:<31} {}{}\n", policy.name, policy.description,
                        policy.from_library ? " (from the library)" : "");
    for (const TacetParameter* parameter : policy.parameters) {
      text +=
          fmt::format("    policy.{:<22} {} ({:g})\n", parameter->name,
                      parameter->meaning != nullptr ? parameter->meaning : "", parameter->usual);
    }
  }
  return text;
}

Command check_command() {
  return {.name = "check",
          .arguments = "CASE [options]",
          .summary = "validate a case; print its settings, cell count and memory",
          .details =
              "Checks a case and its initial data without solving it. Prints every key in force, "
              "as a case\n"
              "file, with the number of cells and the memory that they need.",
          .takes_overrides = true,
          .options = {},
          .run = check};
}

Command list_command() {
  return {.name = "list",
          .arguments = "",
          .summary = "the cases, equations, engines, devices and schedulers",
          .details =
              "Lists the shipped cases, the equations with their variables, the engines, the\n"
              "OpenCL devices, and the schedulers of the StarPU in use, with those of\n"
              "--run.scheduler_library=FILE.",
          .takes_overrides = false,
          .options = {},
          .run = list};
}

Command init_command() {
  return {.name = "init",
          .arguments = "CASE",
          .summary = "write a shipped case here, as a file to edit",
          .details = "Writes a shipped case to CASE.ini in this folder. It never replaces a file.",
          .takes_overrides = false,
          .options = {},
          .run = init};
}

}  // namespace tacet
