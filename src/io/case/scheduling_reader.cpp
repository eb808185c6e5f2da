#include "io/case/sections.hpp"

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

}  // namespace

std::vector<Policy> policies_for(const CaseFile& file, const Catalogue& catalogue) {
  const Entry library = library_of(file, catalogue);
  if (library.value.empty() || !catalogue.may_load_libraries) return policies();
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
  const std::vector<Policy> known = policies_for(file, catalogue);
  std::vector<std::string> names;
  for (const Policy& policy : known) names.push_back(policy.name);
  const Policy& policy =
      known[reader.choice("run.scheduler", names, scheduler_of(file, catalogue))];
  // A checkpoint must not depend on a library that its run did not use.
  const std::string library = policy.from_library ? library_of(file, catalogue).value : "";
  if (policy.from_library) reader.keep(library_key, library);
  return {policy.name, library, read_priorities(reader, catalogue.task_kinds)};
}

}  // namespace tacet
