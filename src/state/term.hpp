// What a package hands the solver. docs/packages.md says when each hook is called.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "mesh/mesh.hpp"
#include "methods/kernels.hpp"
#include "state/step.hpp"
#include "state/tally.hpp"

namespace tacet {

class Discretisation;
class Scheme;
struct Context;
struct Patches;
struct Solution;

/// A term's forcing of the cells of one cluster.
class ClusterForcing {
 public:
  /// For each function of time and each delay: the root of the energy of the rate where that is 1.
  using Sizes = std::map<std::pair<const TimeFunction*, double>, double>;

  virtual ~ClusterForcing() = default;

  /// For some cells, whose `arrays` are those of `kernels`.
  virtual void add(const Context& context, const Kernels& kernels, const Step& step,
                   std::span<const int> cells, Batch arrays, Forcing* forcings) const = 0;
  virtual void add_sizes(const Context& context, const Solution& solution, Sizes& sizes) const = 0;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
};

/// A number that results report for each step.
struct Figure {
  std::string name;
  double value;
};

/// Each run has its own. All ranks make the calls that change it.
class Term : public KernelTerm {
 public:
  using ForcingOf = std::function<std::unique_ptr<ClusterForcing>&(int cluster)>;
  using Lists = std::map<std::string, std::vector<double>>;

  /// Gives the clusters of a new mesh their forcing. Those that are not `fresh` have their old one.
  virtual void place(const Discretisation&, const Mesh&, std::vector<int> /*fresh*/,
                     const ForcingOf&) {}

  /// Sums over a cluster after a step, and what it makes of those over the whole mesh.
  [[nodiscard]] virtual Tally::Sums measure(const Context&, const Solution&, const Patches*) const {
    return {};
  }
  [[nodiscard]] virtual std::optional<Figure> figure(const Tally::Sums&) const { return {}; }

  /// Learns from the initial data. Returns whether those must then be made again.
  virtual bool start(const Scheme&) { return false; }

  /// What a checkpoint keeps of that. A restart gets the same lists back, before the solution.
  [[nodiscard]] virtual Lists stored() const { return {}; }
  virtual void resume(const Lists&) {}
};

/// What a run solves.
struct Model {
  std::shared_ptr<const Physics> physics;
  std::vector<std::unique_ptr<Term>> terms{};
};

}  // namespace tacet
