// For libFuzzer: any bytes are either a case, which then reads back as itself, or an InputError.
#include <cstdlib>

#include "physics/packages.hpp"
#include "simulation/setup.hpp"
#include "support/error.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace tacet;
  static Catalogue catalogue = make_catalogue(installed_packages());
  catalogue.loads_libraries_of_cases = false;
  std::string resolved;
  try {
    const Settings settings = read_settings({{data, size}, "fuzz", "fuzz"}, catalogue);
    static_cast<void>(settings.problem.initial({}, 0));
    resolved = as_case_text(settings.resolved);
  } catch (const InputError&) {
    return 0;
  }
  if (as_case_text(read_settings({resolved, "again", "fuzz"}, catalogue).resolved) != resolved)
    std::abort();
  return 0;
}
