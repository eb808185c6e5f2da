#include "comparison/compare.hpp"

#include "cli/contest.hpp"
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
  CompareRequest request = contest_of(invocation, file);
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
  return request;
}

Path save(Comparison& comparison, const Invocation& invocation) {
  comparison.conditions.command = invocation.command_line();
  if (invocation.option("schedulers") == "all") comparison.sort();
  Path directory = comparison.directory();
  ranks::on_root([&] {
    write_text(directory / "compare.csv", as_csv(comparison));
    write_text(directory / "compare.json", as_json(comparison));
    write_text(directory / "compare.svg", as_svg(comparison));
    write_text(directory / "compare.html", as_html(comparison));
  });
  return directory;
}

void note_wide_groups(const Comparison& comparison) {
  const auto hides_a_difference = [](const Heat& heat) {
    return std::ranges::any_of(heat.contenders, [&](const Contender& each) {
      return (heat.ratio(each).low > 1 || heat.ratio(each).high < 1) &&
             !heat.tells_apart(each, heat.baseline());
    });
  };
  if (comparison.ended_by == "repeats" &&
      std::ranges::any_of(comparison.heats, hides_a_difference)) {
    tell(
        "note: the groups allow for all pairs at once, and so need more turns than one interval "
        "does. Try --repeat auto.");
  }
}

int compare_engines(const Invocation& invocation) {
  const CaseFile file = invocation.load();
  CompareRequest request = request_of(invocation, file);
  request.after_each_turn = [&](Comparison so_far) { save(so_far, invocation); };
  Comparison comparison = compare(file, invocation.catalogue, request);
  const Path directory = save(comparison, invocation);
  show(as_table(comparison));
  warn_of_contest(comparison);
  note_wide_groups(comparison);
  show(fmt::format("report   {} (and .csv, .json, .svg)\n", (directory / "compare.html").string()));
  return comparison.same_bits() ? 0 : 1;
}

}  // namespace

Command compare_command() {
  return {.name = "compare",
          .arguments = "CASE [options]",
          .summary = "time the engines and schedulers on a case",
          .details =
              "Times the engines in turns, and prints each ratio with its 95% interval. Writes\n"
              "compare.html, .csv, .json and .svg after each turn. Exits with 1 if the solutions "
              "differ\n"
              "in any bit.",
          .takes_overrides = true,
          .options = contest_options_and(
              {{"vary", "KEY=V1,V2", "compare again for each value of a key; may be repeated"}}),
          .run = compare_engines};
}

}  // namespace tacet
