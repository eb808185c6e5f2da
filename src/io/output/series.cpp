#include "io/output/series.hpp"

#include "io/case/package.hpp"
#include "io/case/text.hpp"
#include "io/output/plot.hpp"
#include "state/survey.hpp"

namespace tacet {
namespace {

/// Without a mark, the rows must end with the present state, and have no gap that their number
/// shows.
bool seems_own(const RowFile::Past& past, std::int64_t steps) {
  return past.ends_with_that_row && (past.since > 0 || past.rows > steps);
}

template <class T>
std::vector<T> without_artificial(const Physics& physics, std::vector<T> of_variables) {
  const int left_out = physics.traits().artificial;
  if (left_out >= 0) of_variables.erase(of_variables.begin() + left_out);
  return of_variables;
}

}  // namespace

Series::Series(const Scheme& scheme, const Settings& settings, const Ledger& ledger)
    : scheme_(scheme), settings_(settings), ledger_(ledger), options_(settings.output) {
  const Description& names = scheme.physics().names();
  std::vector<std::string> columns = without_artificial(scheme.physics(), names.conserved);
  for (const Figure& figure : scheme.method().figures({})) columns.push_back(figure.name);
  tables_.emplace_back(
      options_.directory / "integrals.csv",
      fmt::format("time,step_size,cells,troubled_cells,{}\n", fmt::join(columns, ",")));
  for (const Receiver& receiver : options_.receivers) {
    tables_.emplace_back(folder_of_steps() / (receiver.name + ".csv"),
                         fmt::format("time,{}\n", fmt::join(names.primitive, ",")));
  }
  if (!options_.receivers.empty()) ranks::on_root([&] { prepare_directory(folder_of_steps(), 0); });
}

std::string Series::name_of(const RowFile& file) const {
  return file.path().lexically_relative(options_.directory).string();
}

void Series::start_afresh() {
  collect_samples();
  for_own_tables([](RowFile& file) { file.start_afresh(); });
}

Series::Resumed Series::resume(const std::optional<RowMarks>& marks, std::int64_t steps) {
  collect_samples();
  double since = -1;
  Message strange;
  for_own_tables([&](RowFile& file) {
    const std::string name = name_of(file);
    const RowFile::Past past = file.past();
    if (past.has_header &&
        (marks ? marks->contains(name) && marks->at(name) == past.mark : seems_own(past, steps))) {
      if (&file == tables_.data()) since = past.since;
      return file.continue_from(past);
    }
    // A file that starts at this very row is that of an earlier try from the same checkpoint.
    if (past.rows > (past.ends_with_that_row ? 1 : 0)) {
      const Path kept = options_.directory / "earlier-rows" / name;
      prepare_directory(kept.parent_path(), 0);
      set_aside(kept);
      if (rename(file.path().c_str(), kept.c_str()) != 0) fail_to_write(kept);
      strange.put_sized(name);
    }
    file.start_afresh();
  });
  Resumed resumed;
  if (since = ranks::max(since); since >= 0) resumed.since = since;
  strange = ranks::broadcast(ranks::fold_to_root(std::move(strange)));
  while (!strange.exhausted()) resumed.strange.push_back(strange.take_sized<std::string>());
  return resumed;
}

RowMarks Series::marks() const {
  Message own;
  for (int i = ranks::rank(); i < count(tables_); i += ranks::size()) {
    own.put(i);
    own.put(tables_[i].mark());
  }
  RowMarks marks;
  for (Message all = ranks::fold_to_root(std::move(own)); !all.exhausted();) {
    const std::string name = name_of(tables_[all.take<int>()]);
    marks[name] = all.take<RowMark>();
  }
  return marks;
}

void Series::for_own_tables(const std::function<void(RowFile&)>& action) {
  ranks::agree([&] {
    for (int i = ranks::rank(); i < count(tables_); i += ranks::size()) action(tables_[i]);
  });
}

void Series::put(int receiver, double time, std::span<const double> values) {
  Message& message = samples_[(1 + receiver) % ranks::size()];
  message.put(receiver);
  message.put(time);
  message.put(values);
}

void Series::put_totals(double time, double dt, const Tally& all_ranks) {
  if (!ranks::is_root()) return;
  const int m = scheme_.physics().variables();
  std::vector<double> totals = without_artificial(
      scheme_.physics(),
      std::vector<double>(all_ranks.totals.begin(), all_ranks.totals.begin() + m));
  for (const Figure& figure : ledger_.with_history(scheme_.method().figures(all_ranks)))
    totals.push_back(figure.value);
  tables_[0].add(time, fmt::format("{},{},{},{}", dt, all_ranks.cells, all_ranks.limited,
                                   fmt::join(totals, ",")));
}

void Series::record_first(double time, double dt, const Tally& all_ranks) {
  put_totals(time, dt, all_ranks);
  const int m = scheme_.physics().variables();
  for (int r = 0; r < count(options_.receivers); ++r) {
    const Point& position = options_.receivers[r].in_box;
    if (const auto leaf = scheme_.mesh().leaf_at(position))
      put(r, time, std::span<const double>(sample_point(scheme_, *leaf, position)).first(m));
  }
}

void Series::record(const Step& round, const Tally& all_ranks) {
  put_totals(round.end, round.dt, all_ranks);
  if (options_.receivers.empty()) return;
  for (int c = 0; c < scheme_.clusters(); ++c) {
    const Context context = scheme_.context(c);
    const int parts = scheme_.mesh().beats() >> context.cluster.step_class();
    for (int i = 0; i < parts * count(context.receivers); ++i) {
      const Step step = round.piece(i % parts, parts);
      put(context.receivers[i / parts].number, step.end,
          scheme_.reports(c).samples.span(Solution::sample_of(context, step, i / parts), 1));
    }
  }
}

void Series::collect_samples() {
  // A receiver's cell may have changed ranks since the last flush.
  std::map<std::pair<int, double>, std::vector<double>> in_order;
  for (auto& [rank, samples] : ranks::deliver(std::exchange(samples_, {}))) {
    while (!samples.exhausted()) {
      auto& values = in_order[{samples.take<int>(), samples.take<double>()}];
      values.resize(scheme_.physics().variables());
      samples.take(std::span(values));
    }
  }
  for (const auto& [when, values] : in_order)
    tables_[1 + when.first].add(when.second, fmt::format("{}", fmt::join(values, ",")));
}

void Series::flush() {
  collect_samples();
  for_own_tables([](RowFile& file) { file.flush(); });
}

Path Series::folder_of_steps() const {
  return options_.directory / (options_.sample_interval > 0 ? "receivers/steps" : "receivers");
}

bool Series::resample() {
  if (options_.sample_interval == 0) return true;
  const SchemeOptions& scheme = scheme_.method().options();
  const Resampling how{options_.sample_interval,
                       scheme.method == Method::ader_dg ? scheme.ader.degree + 2 : 2,
                       scheme.limiter, options_.integrals};
  bool from_start = true;
  for_own_tables([&](const RowFile& table) {
    if (&table == tables_.data()) return;
    const Receiver& receiver = options_.receivers[&table - &tables_[1]];
    const TimeSeries steps = TimeSeries::read(table.path());
    from_start = from_start && !steps.times.empty() && steps.times[0] == 0;
    const TimeSeries series = resampled(steps, how);
    series.write(options_.directory / "receivers" / (receiver.name + ".csv"));
    for (const auto& package : settings_.packages)
      package->write_receiver(settings_, receiver, series);
  });
  return !ranks::any(!from_start);
}

void Series::draw_receivers(const std::string& title) const {
  constexpr int most = 6;
  const int receivers = count(options_.receivers);
  if (receivers == 0) return;
  ranks::on_root([&] {
    std::vector<Panel> panels;
    const int shown = std::min(most, receivers);
    for (int i = 0; i < shown; ++i) {
      const int r = shown > 1 ? i * (receivers - 1) / (shown - 1) : 0;
      const std::string& name = options_.receivers[r].name;
      const TimeSeries series =
          TimeSeries::read(options_.directory / "receivers" / (name + ".csv"));
      panels.resize(series.columns.size());
      for (int p = 0; p < count(panels); ++p) {
        panels[p].title = series.names[p];
        panels[p].curves.push_back({name, series.times, series.columns[p]});
      }
    }
    write_plot(options_.directory / "seismograms.png", {title, "time", panels});
  });
}

}  // namespace tacet
