#include "io/report/convergence.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/output/plot.hpp"

namespace tacet {
namespace {

struct NormName {
  const char* key;
  const char* label;
  double Norms::*of;
};
constexpr std::array norm_names{NormName{"l1", "L1", &Norms::l1}, NormName{"l2", "L2", &Norms::l2},
                                NormName{"linf", "max", &Norms::linf}};

/// Since the run before. It is not finite if there is none.
double order_of(const std::vector<Convergence::Run>& runs, int run, int variable,
                const NormName& norm) {
  if (run == 0) return std::nan("");
  return std::log(runs[run - 1].errors[variable].*norm.of / runs[run].errors[variable].*norm.of) /
         std::log(1.0 * runs[run].cells / runs[run - 1].cells);
}

Plot plot_of(const Convergence& study) {
  Plot plot{study.name, "cells along the longest axis", {}, true};
  for (int v = 0; v < count(study.variables); ++v) {
    const double order = order_of(study.runs, count(study.runs) - 1, v, norm_names[1]);
    Panel& panel = plot.panels.emplace_back();
    panel.title =
        "error of " + study.variables[v] +
        (std::isfinite(order) ? fmt::format(", with order {:.2f} in L2 at the end", order) : "");
    for (const NormName& norm : norm_names) {
      Curve& curve = panel.curves.emplace_back(Curve{norm.label, {}, {}});
      for (const Convergence::Run& run : study.runs) {
        curve.x.push_back(run.cells);
        curve.y.push_back(run.errors[v].*norm.of);
      }
    }
  }
  return plot;
}

}  // namespace

std::string Convergence::header() {
  std::string text = fmt::format("{:<14} {:<11}", "cells", "variable");
  for (const NormName& norm : norm_names) text += fmt::format(" {:>10} {:>6}", norm.label, "order");
  return text + fmt::format(" {:>9}\n", "seconds");
}

std::string Convergence::rows_of_last_run() const {
  std::string text;
  for (int v = 0; v < count(variables); ++v) {
    text += fmt::format("{:<14} {:<11}", runs.back().mesh, variables[v]);
    for (const NormName& norm : norm_names) {
      const double order = order_of(runs, count(runs) - 1, v, norm);
      text += fmt::format(" {:>10.3e} {:>6}", runs.back().errors[v].*norm.of,
                          std::isfinite(order) ? fmt::format("{:.2f}", order) : "-");
    }
    text += fmt::format(" {:>9.3g}\n", runs.back().seconds);
  }
  return text;
}

void Convergence::write(const Path& directory) const {
  nlohmann::ordered_json json{{"case", name}, {"rows", nlohmann::ordered_json::array()}};
  std::string csv = "cells,variable,l1,l1_order,l2,l2_order,linf,linf_order,seconds\n";
  for (int r = 0; r < count(runs); ++r) {
    for (int v = 0; v < count(variables); ++v) {
      nlohmann::ordered_json row{{"cells", runs[r].mesh}, {"variable", variables[v]}};
      csv += runs[r].mesh + ',' + variables[v];
      for (const NormName& norm : norm_names) {
        const double order = order_of(runs, r, v, norm);
        row[norm.key] = runs[r].errors[v].*norm.of;
        row[norm.key + std::string("_order")] = order;
        csv += fmt::format(",{},{}", runs[r].errors[v].*norm.of,
                           std::isfinite(order) ? fmt::format("{}", order) : "");
      }
      row["seconds"] = runs[r].seconds;
      csv += fmt::format(",{}\n", runs[r].seconds);
      json["rows"].push_back(row);
    }
  }
  write_text(directory / "converge.csv", csv);
  write_text(directory / "converge.json",
             json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n');
  write_plot(directory / "converge.png", plot_of(*this));
}

}  // namespace tacet
