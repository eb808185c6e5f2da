#include "io/case/sections.hpp"

#include <tacet/task.h>

#include "io/case/text.hpp"

namespace tacet {
namespace {

const std::string library_key = "run.scheduler_library";

/// Its value is what the loader gets. A bare name that is no file here is left to its search.
Entry library_of(const CaseFile& file, const Catalogue& catalogue) {
  const Entry* given = file.find(library_key);
  Entry entry = given != nullptr
                    ? *given
                    : Entry{"STARPU_SCHED_LIB", catalogue.library_variable, "environment"};
  if (entry.value.empty()) return entry;
  const std::filesystem::path path = file.path_of(entry);
  std::error_code ignored;
  if (entry.value.find('/') != std::string::npos || std::filesystem::exists(path, ignored))
    entry.value = path.string();
  return entry;
}

Entry scheduler_of(const CaseFile& file, const Catalogue& catalogue) {
  if (const Entry* given = file.find("run.scheduler")) return *given;
  const std::string& name = catalogue.scheduler_variable;
  return {"STARPU_SCHED", name.empty() || name == "help" ? usual_policy : name, "environment"};
}

bool may_load(const Entry& library, const CaseFile& file, const Catalogue& catalogue) {
  return catalogue.loads_libraries_of_cases || !file.is_in_text(library);
}

std::map<std::string, int> read_priorities(Reader& reader, const std::vector<std::string>& kinds) {
  const auto bare = [](const std::string& name) { return replace_all(plain_name(name), "_", ""); };
  std::map<std::string, int> priorities;
  for (const Entry& entry : reader.file().section("priority")) {
    const auto kind = std::ranges::find(kinds, bare(entry.name()), bare);
    if (kind == kinds.end())
      entry.fail(fmt::format("there is no such task. Name one of {}.", fmt::join(kinds, ", ")));
    if (priorities.contains(*kind)) entry.fail(*kind + " has two priorities. Remove one of them.");
    priorities[*kind] = static_cast<int>(reader.integer(entry.key, 0, 99));
  }
  return priorities;
}

/// One that only another policy has is left out, so that a comparison can give it to all.
std::map<std::string, double> read_parameters(Reader& reader, const Policy& policy,
                                              const std::vector<Policy>& known) {
  std::vector<std::string> keys;
  for (const Policy& each : known) {
    for (const TacetParameter* parameter : each.parameters)
      keys.push_back(std::string("policy.") + parameter->name);
  }
  for (const Entry& entry : reader.file().section("policy")) {
    if (std::ranges::count(keys, entry.key) > 0) continue;
    entry.fail(keys.empty() ? "no scheduler at hand has parameters. Take this key out, or give the "
                              "run.scheduler_library that has it."
                            : "no scheduler has this parameter. " + suggestion(entry.key, keys));
  }
  std::map<std::string, double> values;
  for (const TacetParameter* parameter : policy.parameters) {
    const std::string key = std::string("policy.") + parameter->name;
    const double value = reader.has(key) ? reader.number(key, Reader::any) : parameter->usual;
    if (reader.has(key) && (value < parameter->least || value > parameter->most)) {
      reader.entry(key).fail(fmt::format("{} cannot take {:g}. Give a number from {:g} to {:g}.",
                                         policy.name, value, parameter->least, parameter->most));
    }
    if (!reader.has(key)) reader.keep(key, fmt::format("{}", value));
    values[parameter->name] = value;
  }
  return values;
}

}  // namespace

std::vector<Policy> policies_for(const CaseFile& file, const Catalogue& catalogue) {
  const Entry library = library_of(file, catalogue);
  if (library.value.empty() || !may_load(library, file, catalogue)) return policies();
  std::vector<Policy> found;
  ranks::agree([&] {
    try {
      found = policies(library.value, scheduler_of(file, catalogue).value);
    } catch (const std::runtime_error& error) {
      library.fail(error.what());
    }
  });
  return found;
}

Scheduling read_scheduling(Reader& reader, const Catalogue& catalogue) {
  const CaseFile& file = reader.file();
  if (const Entry library = library_of(file, catalogue); !may_load(library, file, catalogue)) {
    const std::string name = scheduler_of(file, catalogue).value;
    reader.keep("run.scheduler", name);
    reader.keep(library_key, library.value);
    for (const Entry& entry : file.section("policy")) reader.keep(entry.key, entry.value);
    reader.doubt(library,
                 "the library was not loaded, so neither it nor run.scheduler is checked. "
                 "A run of this case will execute its code. If you trust it, give it as an option "
                 "to check it.");
    return {name,
            library.value,
            read_priorities(reader, catalogue.task_kinds),
            {},
            reader.flag("run.starpu_threads")};
  }
  const std::vector<Policy> known = policies_for(file, catalogue);
  std::vector<std::string> names;
  for (const Policy& policy : known) names.push_back(policy.name);
  const Policy& policy =
      known[reader.choice("run.scheduler", names, scheduler_of(file, catalogue))];
  // A checkpoint must not depend on a library that its run did not use.
  const std::string library = policy.from_library ? library_of(file, catalogue).value : "";
  if (policy.from_library) reader.keep(library_key, library);
  return {policy.name, library, read_priorities(reader, catalogue.task_kinds),
          read_parameters(reader, policy, known), reader.flag("run.starpu_threads")};
}

}  // namespace tacet
