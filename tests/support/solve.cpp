#include "support/solve.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "cli/shipped_cases.hpp"
#include "io/case/text.hpp"
#include "physics/packages.hpp"
#include "simulation/setup.hpp"
#include "support/error.hpp"

namespace tacet::testing {

ScratchFolder::ScratchFolder() {
  std::string name = ::testing::TempDir() + "tacet-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw RunError("cannot make " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Keys operator+(const Keys& base, Keys changes) {
  changes.insert(base.begin(), base.end());
  return changes;
}

Settings settings_of(const std::string& source, const Keys& keys) {
  static const Catalogue catalogue = make_catalogue(installed_packages());
  const ShippedCase* shipped = find_shipped_case(source);
  CaseFile file(shipped != nullptr ? shipped->text : source, "case.ini", "case");
  for (const auto& [key, value] : Keys{{"run.engine", "fused"}, {"run.workers", "1"}} + keys)
    file.set(key, value);
  return read_settings(file, catalogue);
}

Summary solve(const std::string& source, const Keys& keys) {
  Summary summary = simulate(settings_of(source, keys), {.writes_results = false});
  EXPECT_EQ(summary.ending, Ending::done) << summary.message;
  return summary;
}

std::string refusal_of(const std::string& source, const Keys& keys) {
  try {
    const Settings settings = settings_of(source, keys);
    Warnings warnings;
    static_cast<void>(Setup(settings).check_initial_data(warnings));
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), 2);
    return error.what();
  }
  return "accepted";
}

double drift_of(const Summary& summary) {
  double size = 0;
  double change = 0;
  for (int v = 0; v < count(summary.initial_totals); ++v) {
    size = std::max(size, std::abs(summary.initial_totals[v]));
    change = std::max(change, std::abs(summary.final_totals[v] - summary.initial_totals[v]));
  }
  return change / size;
}

RecordedRun::RecordedRun(const std::string& source, const Keys& keys)
    : settings_(settings_of(source, keys + Keys{{"output.directory", folder_.path().string()},
                                                {"output.every", "off"},
                                                {"checkpoint.every", "1e9"}})),
      summary_(simulate(settings_)) {
  EXPECT_EQ(summary_.ending, Ending::done) << summary_.message;
}

Columns RecordedRun::csv(const std::string& file) const {
  std::ifstream in(folder_.path() / file);
  std::string line;
  if (!std::getline(in, line)) throw RunError("the run did not write " + file);
  const std::vector<std::string> names = split(line, ',');
  Columns columns;
  while (std::getline(in, line)) {
    const std::vector<std::string> fields = split(line, ',');
    for (int i = 0; i < count(names); ++i)
      columns[names[i]].push_back(std::strtod(fields.at(i).c_str(), nullptr));
  }
  return columns;
}

std::vector<RecordedRun::Node> RecordedRun::nodes() const {
  const Setup setup(settings_);
  Checkpoint checkpoint(folder_.path() / "checkpoint.h5");
  const Scheme scheme = setup.from_checkpoint(checkpoint);
  std::vector<Node> nodes;
  for (int c = 0; c < scheme.clusters(); ++c) {
    for (int cell = 0; cell < scheme.mesh().cluster(c).size(); ++cell) {
      const CellView view = scheme.view(c, cell);
      for (int point = 0; point < view.basis.points(); ++point) {
        const State q =
            ConstFields{view.values, view.basis.points()}.state(point, scheme.physics().fields());
        nodes.push_back({scheme.tree().position(view.cell, view.basis.position(point)),
                         view.basis.weights()[point] * view.volume, view.cell.level, q,
                         scheme.physics().to_primitive(q)});
      }
    }
  }
  return nodes;
}

}  // namespace tacet::testing
