// What a package hands the solver. docs/packages.md says when each hook is called.
#pragma once

#include <any>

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
  std::string group{};       ///< In the summary, if it does not stand at the top.
  bool accumulates = false;  ///< Results give its sum over all steps so far.
};

/// Each run has its own. All ranks make the calls that change it.
class Term : public KernelTerm {
 public:
  using ForcingOf = std::function<std::unique_ptr<ClusterForcing>&(int cluster)>;
  using Lists = std::map<std::string, std::vector<double>>;

  /// Gives the clusters of a new mesh their forcing. Those that are not `fresh` have their old one.
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  virtual void place(const Discretisation&, const Mesh&, std::vector<int> /*fresh*/,
                     const ForcingOf&) {}

  /// So many sums over a cluster after a step, which start at 0, and what it makes of those over
  /// the whole mesh.
  [[nodiscard]] virtual int sums() const { return 0; }
  virtual void measure(const Context&, const Solution&, const Patches&, double /*time*/,
                       double* /*sums*/) const {}
  [[nodiscard]] virtual std::vector<Figure> figures(const double* /*sums*/) const { return {}; }

  /// What it does in a cluster that a device cannot do, in a few words. Null if there is nothing.
  [[nodiscard]] virtual const char* keeps_on_cpu(const Context&) const {
    return "a term of a package";
  }
  /// Its `after_corrector` on one cell, as statements in OpenCL C.
  [[nodiscard]] virtual std::string after_corrector_on_device() const { return ""; }

  /// Changes the parameters of a cell, whose initial data were sampled at these places.
  virtual void complete_initial(const Spacetree&, const Cell&, std::span<const Point>,
                                Fields /*values*/) const {}

  /// Learns from the initial data. Returns whether those must then be made again.
  virtual bool start(const Scheme&) { return false; }

  /// What a checkpoint keeps of that. A restart gets the same lists back, before the solution.
  [[nodiscard]] virtual Lists stored() const { return {}; }
  virtual void resume(const Lists&, int /*stored_variables*/, double /*time*/) {}
};

/// A term with fields of its own in some cells, which have no flux. They come in rows of a few
/// kinds. The solver keeps them through adaptation, migration, redone steps and checkpoints.
class AuxiliaryTerm : public Term {
 public:
  using Kinds = std::bitset<32>;

  /// A cell's rows are in the order of their kinds. -1 if it has none of this kind.
  static int row_of(Kinds kinds, int kind) {
    return kinds[kind] ? static_cast<int>((kinds << (kinds.size() - kind)).count()) : -1;
  }

  [[nodiscard]] virtual int fields() const = 0;        ///< In a row.
  [[nodiscard]] virtual double mean_rows() const = 0;  ///< Over the box, for estimates of memory.
  [[nodiscard]] virtual Kinds kinds_in(const Spacetree&, const Cell&) const = 0;
  /// The solver then numbers its rows.
  [[nodiscard]] virtual std::unique_ptr<Auxiliary> describe(const Kernels&, const Spacetree&,
                                                            const Cell&) const = 0;
};

/// What a run solves. At most one of the terms may be an `AuxiliaryTerm`.
struct Model {
  std::shared_ptr<const Physics> physics;
  std::vector<std::unique_ptr<Term>> terms{};
  std::optional<Turning> turning{};          ///< A mapped mesh needs it.
  std::map<std::string, std::any> shared{};  ///< By a package's equation and its terms.
};

}  // namespace tacet
