#include "io/report/comparison.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

/// One contender as a flat record: a row of the CSV file, and the start of its JSON object.
Json record_of(const Comparison& comparison, const Heat& heat, const Contender& contender) {
  const Summary& s = contender.summary;
  const Spread spread = contender.spread();
  Json record;
  for (int i = 0; i < count(heat.values); ++i) record[comparison.varied_keys[i]] = heat.values[i];
  record.update({{"engine", contender.engine},
                 {"scheduler", contender.scheduler},
                 {"ranks", s.ranks},
                 {"workers", s.workers},
                 {"cells_per_task", s.cells_per_task},
                 {"seconds_per_step", spread.median},
                 {"seconds_per_step_min", spread.low},
                 {"seconds_per_step_max", spread.high},
                 {"ratio", heat.ratio(contender)},
                 {"ns_per_point", s.ns_per_point * spread.median / s.seconds_per_step},
                 {"steps", s.steps},
                 {"reruns", s.reruns},
                 {"error_l2", s.errors.empty() ? Json() : Json(s.errors[0].l2)},
                 {"persistent_bytes", s.persistent_bytes},
                 {"peak_rss_bytes", s.peak_rss_bytes},
                 {"checksum", checksum_text(s.checksum)},
                 {"same_bits", contender.same_bits}});
  return record;
}

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  auto text = value.get<std::string>();
  // A spreadsheet would run it as a formula.
  if (text.find_first_of("=+-@") == 0 && !plain_number(text.substr(text[0] == '+' ? 1 : 0)))
    text.insert(0, "'");
  return text.find_first_of(",\"\r\n") == std::string::npos
             ? text
             : '"' + replace_all(text, "\"", "\"\"") + '"';
}

double time_of(const Contender& contender) { return contender.spread().median; }

std::string table_of(const Heat& heat) {
  int width = 9;
  for (const Contender& contender : heat.contenders)
    width = std::max(width, count(contender.scheduler));
  const std::string base = "/ " + replace_all(heat.baseline().label(), " / ", ",");
  const Summary& first = heat.contenders[0].summary;
  std::string text =
      fmt::format("{}, {}\n{:<13} {:<{}} {:>12} {:>7} {:>9} {:>7} {:>10} {:>7}  {}\n",
                  counted(first.ranks, "rank"),
                  counted(first.workers, "worker") + (first.ranks > 1 ? " in all" : ""), "engine",
                  "scheduler", width, heat.in_rounds ? "ms per round" : "ms per step", "spread",
                  base, "MB", "L2 error", "reruns", "checksum");
  for (const Contender& c : heat.contenders) {
    const Spread spread = c.spread();
    text += fmt::format(
        "{:<13} {:<{}} {:>12.4g} {:>6.1f}% {:>{}.2f} {:>7.0f} {:>10} {:>7}  {}{}\n", c.engine,
        c.scheduler.empty() ? "-" : c.scheduler, width, 1e3 * spread.median,
        100 * (spread.high - spread.low) / spread.median, heat.ratio(c), std::max(9, count(base)),
        1e-6 * static_cast<double>(c.summary.peak_rss_bytes),
        c.summary.errors.empty() ? "-" : fmt::format("{:.3e}", c.summary.errors[0].l2),
        c.summary.reruns, checksum_text(c.summary.checksum), c.same_bits ? "" : "  DIFFERS");
  }
  return text;
}

}  // namespace

Spread Spread::of(std::vector<double> values) {
  std::ranges::sort(values);
  const std::size_t n = values.size();
  return {(values[(n - 1) / 2] + values[n / 2]) / 2, values.front(), values.back()};
}

const Contender& Heat::baseline() const {
  const auto fused = std::ranges::find(contenders, "fused", &Contender::engine);
  return fused != contenders.end() ? *fused : contenders.front();
}

double Heat::ratio(const Contender& contender) const {
  return contender.spread().median / baseline().spread().median;
}

std::string Heat::verdict() const {
  if (contenders.size() == 1)
    return fmt::format("Only {} ran, so there is no winner.", contenders[0].label());
  std::vector<const Contender*> order;
  for (const Contender& contender : contenders) order.push_back(&contender);
  std::ranges::sort(order, {}, [](const Contender* c) { return c->spread().median; });
  const Contender& best = *order[0];
  const Contender& second = *order[1];
  const double lead = 100 * (second.spread().median / best.spread().median - 1);
  if (best.seconds_per_step.size() < 3) {
    return fmt::format(
        "{} was {:.1f}% ahead of {}, but fewer than three repeats cannot tell that from noise.",
        best.label(), lead, second.label());
  }
  if (second.spread().low <= best.spread().high) {
    return fmt::format("No clear winner: the {:.1f}% between {} and {} is within the noise.", lead,
                       best.label(), second.label());
  }
  return fmt::format(
      "{} won: the next, {}, takes {:.1f}% longer per {}, and was slower in every repeat.",
      best.label(), second.label(), lead, in_rounds ? "round" : "step");
}

const Contender& Heat::fastest() const {
  return *std::ranges::min_element(contenders, {}, time_of);
}

void Comparison::sort() {
  for (Heat& heat : heats) std::ranges::stable_sort(heat.contenders, {}, time_of);
}

bool Comparison::same_bits() const {
  return std::ranges::all_of(heats, [](const Heat& heat) {
    return std::ranges::all_of(heat.contenders, &Contender::same_bits);
  });
}

std::string Comparison::title(const Heat& heat) const {
  std::string text;
  for (int i = 0; i < count(varied_keys); ++i)
    text += fmt::format("{}{} = {}", i > 0 ? ", " : "", varied_keys[i], heat.values[i]);
  return text;
}

std::string as_table(const Comparison& comparison) {
  std::string text;
  for (const Heat& heat : comparison.heats) {
    if (!heat.values.empty()) text += comparison.title(heat) + ": ";
    text += table_of(heat) + heat.verdict() + "\n\n";
  }
  return text + (comparison.same_bits() ? "All gave the same bits.\n" : "The solutions differ.\n");
}

std::string as_csv(const Comparison& comparison) {
  std::string text;
  for (const Heat& heat : comparison.heats) {
    for (const Contender& contender : heat.contenders) {
      std::vector<std::string> header;
      std::vector<std::string> row;
      const Json record = record_of(comparison, heat, contender);
      for (const auto& field : record.items()) {
        header.push_back(csv_field(field.key()));
        row.push_back(csv_field(field.value()));
      }
      if (text.empty()) text = fmt::format("{}\n", fmt::join(header, ","));
      text += fmt::format("{}\n", fmt::join(row, ","));
    }
  }
  return text;
}

std::string as_json(const Comparison& comparison) {
  Json json{{"case", comparison.name},
            {"same_bits", comparison.same_bits()},
            {"varied", comparison.varied_keys}};
  json["conditions"] = comparison.conditions.json();
  for (const Heat& heat : comparison.heats) {
    json["verdicts"].push_back(heat.verdict());
    for (const Contender& contender : heat.contenders) {
      Json record = record_of(comparison, heat, contender);
      record["baseline"] = heat.baseline().label();
      record["explanation"] = heat.explanation(contender);
      record["repeats"] = contender.seconds_per_step;
      record["warnings"] = contender.summary.warnings;
      if (const auto& policy = contender.summary.policy)
        record["priorities"] = {policy->lowest_priority, policy->highest_priority};
      if (contender.summary.analysis) record["trace"] = graph_json(*contender.summary.analysis);
      json["runs"].push_back(record);
    }
  }
  json["settings"] = settings_json(comparison.settings);
  json["build"] = build_json(comparison.heats[0].contenders[0].summary.starpu_version);
  return text_of(json);
}

}  // namespace tacet
