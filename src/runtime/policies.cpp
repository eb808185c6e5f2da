#include "runtime/policies.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <tacet/task.h>

#include <algorithm>
#include <span>
#include <stdexcept>

namespace tacet {
namespace {

Policy described(starpu_sched_policy* policy, const char* name, bool from_library) {
  return {name, policy->policy_description != nullptr ? policy->policy_description : "", policy,
          from_library};
}

/// Up to its null. The list of StarPU's own example has none, and ends with its symbol.
std::span<starpu_sched_policy*> entries_of(starpu_sched_policy** list) {
  if (list == nullptr) return {};
  Dl_info place{};
  void* symbol = nullptr;
  std::size_t most = 1000;
  if (dladdr1(list, &place, &symbol, RTLD_DL_SYMENT) != 0 && symbol != nullptr &&
      place.dli_saddr == list)
    most = static_cast<const ElfW(Sym)*>(symbol)->st_size / sizeof(void*);
  std::size_t length = 0;
  while (length < most && list[length] != nullptr) ++length;
  return {list, length};
}

/// It stays loaded until the process ends.
void* open_library(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW);
  if (library == nullptr) {
    throw std::runtime_error(std::string("cannot load it: ") + dlerror() +
                             ". Give a shared library that is built against Tacet's StarPU.");
  }
  // The two releases lay out a policy differently.
  if (void* own = dlsym(library, "starpu_init");
      own != nullptr && own != dlsym(RTLD_DEFAULT, "starpu_init")) {
    throw std::runtime_error(
        "it is linked to another StarPU than Tacet. Build it against the one that "
        "`tacet --version` names.");
  }
  // Each array for the workers would be too short, or each of StarPU's would be misread.
  const auto* its = static_cast<const int*>(dlsym(library, "tacet_compiled_for"));
  const std::array own{STARPU_MAJOR_VERSION, STARPU_MINOR_VERSION, STARPU_NMAXWORKERS};
  if (its != nullptr && !std::ranges::equal(own, std::span(its, own.size()))) {
    throw std::runtime_error(fmt::format(
        "it was compiled for StarPU {}.{} with STARPU_NMAXWORKERS = {}, and Tacet for {}.{} with "
        "{}. Compile it with the headers of {}.",
        its[0], its[1], its[2], own[0], own[1], own[2], starpu_in_use()));
  }
  return library;
}

std::vector<Policy> policies_of_library(const std::string& path, const std::string& wanted) {
  void* library = open_library(path);
  const auto find = reinterpret_cast<starpu_sched_policy* (*)(const char*)>(
      dlsym(library, "starpu_get_sched_lib_policy"));
  if (find == nullptr) {
    throw std::runtime_error(
        "it does not define starpu_get_sched_lib_policy. Add that function, as extern \"C\" in "
        "C++.");
  }
  std::vector<std::string> names;
  if (const auto list = reinterpret_cast<starpu_sched_policy** (*)()>(
          dlsym(library, "starpu_get_sched_lib_policies"))) {
    for (const starpu_sched_policy* policy : entries_of(list())) {
      if (policy->policy_name != nullptr) names.emplace_back(policy->policy_name);
    }
  }
  if (!wanted.empty() && std::ranges::count(names, wanted) == 0) names.push_back(wanted);
  const auto parameters =
      reinterpret_cast<decltype(&tacet_parameters)>(dlsym(library, "tacet_parameters"));
  std::vector<Policy> found;
  for (const std::string& name : names) {
    starpu_sched_policy* policy = find(name.c_str());
    if (policy == nullptr) continue;
    found.push_back(described(policy, name.c_str(), true));
    for (const TacetParameter* each = parameters != nullptr ? parameters(name.c_str()) : nullptr;
         each != nullptr && each->name != nullptr; ++each)
      found.back().parameters.push_back(each);
  }
  return found;
}

}  // namespace

std::string starpu_in_use() {
  Dl_info place{};
  dladdr(dlsym(RTLD_DEFAULT, "starpu_init"), &place);
  return place.dli_fname != nullptr ? place.dli_fname : "the StarPU that is linked in";
}

std::vector<Policy> policies(const std::string& library, const std::string& wanted) {
  std::vector<Policy> all;
  if (!library.empty()) all = policies_of_library(library, wanted);
  for (starpu_sched_policy* policy : entries_of(starpu_sched_get_predefined_policies())) {
    if (std::ranges::count(all, policy->policy_name, &Policy::name) == 0)
      all.push_back(described(policy, policy->policy_name, false));
  }
  return all;
}

}  // namespace tacet
