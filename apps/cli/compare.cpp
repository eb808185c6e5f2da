#include "comparison/compare.hpp"

#include "cli/commands.hpp"
#include "io/case/sections.hpp"
#include "io/case/text.hpp"
#include "io/messages.hpp"

namespace tacet {
namespace {

CompareRequest::Variation variation_of(const std::string& text) {
  const std::size_t sign = text.find('=');
  const std::string key = lower_case(text.substr(0, sign));
  if (sign == std::string::npos || key.find('.') == std::string::npos) {
    throw InputError(fmt::format("command line: --vary: {} will not do. Write section.key=v1,v2.",
                                 in_quotes(text)));
  }
  if (key == "run.engine" || key == "run.scheduler") {
    throw InputError(fmt::format("command line: --vary: {} has an option of its own. Use --{}s.",
                                 key, key.substr(4)));
  }
  return {key.starts_with("define.") ? text.substr(0, sign) : key,
          items_of("vary", text.substr(sign + 1))};
}

CompareRequest request_of(const Invocation& invocation, const CaseFile& file) {
  CompareRequest request;
  for (const auto& [key, value] : invocation.overrides) {
    if (key == "run.engine") request.engines = {value};
  }
  if (const auto engines = invocation.option("engines"); engines && *engines != "all")
    request.engines = items_of("engines", *engines);
  if (invocation.option("schedulers") == "all") {
    for (const Policy& policy : policies_for(file, invocation.catalogue))
      request.schedulers.push_back(policy.name);
  } else if (const auto schedulers = invocation.option("schedulers")) {
    request.schedulers = items_of("schedulers", *schedulers);
  }
  if (invocation.option("vary")) {
    for (const std::string& text : invocation.options.at("vary")) {
      const CompareRequest::Variation variation = variation_of(text);
      if (std::ranges::count(request.variations, variation.key, &CompareRequest::Variation::key) >
          0) {
        throw InputError(
            fmt::format("command line: --vary: {} is varied twice. Give all its values at once.",
                        variation.key));
      }
      request.variations.push_back(variation);
    }
  }
  request.repeats = static_cast<int>(invocation.number("repeat", 3, 1, 1e4, true));
  return request;
}

int compare_engines(const Invocation& invocation) {
  const CaseFile file = invocation.load();
  Comparison comparison = compare(file, invocation.catalogue, request_of(invocation, file));
  comparison.conditions.command = invocation.command_line();
  if (invocation.option("schedulers") == "all") comparison.sort();
  show(as_table(comparison));
  if (const std::string busy = comparison.conditions.warning(); !busy.empty())
    tell("warning: " + busy);
  const Path directory =
      std::ranges::find(comparison.settings, "output.directory", &Entry::key)->value;
  ranks::on_root([&] {
    write_text(directory / "compare.csv", as_csv(comparison));
    write_text(directory / "compare.json", as_json(comparison));
    write_text(directory / "compare.html", as_html(comparison));
  });
  show(fmt::format("report   {} (and .csv, .json)\n", (directory / "compare.html").string()));
  return comparison.same_bits() ? 0 : 1;
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .arguments = "CASE [options]",
      .summary = "time the engines and schedulers on a case",
      .details =
          "Times the engines in turn, and prints the median time per step and its spread. Writes\n"
          "compare.html, .csv and .json. Exits with 1 if the solutions differ in any bit.",
      .takes_overrides = true,
      .options = {{"engines", "A,B", "the engines (all)"},
                  {"schedulers", "A,B|all", "the schedulers of the StarPU engines (the case's)"},
                  {"vary", "KEY=V1,V2", "compare again for each value of a key; may be repeated"},
                  {"repeat", "N", "timed runs of each (3)"}},
      .run = compare_engines};
}

}  // namespace tacet
