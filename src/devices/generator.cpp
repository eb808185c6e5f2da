#include "devices/generator.hpp"

#include <fmt/ranges.h>

#include <numbers>

#include "devices/constants.hpp"
#include "devices/images.hpp"
#include "devices/recording.hpp"
#include "tacet/detail/symbol.hpp"

namespace tacet {
namespace {

using Arrays = Pointwise::Arrays;
using Symbols = SymbolicPhysics::Out;

const std::string& kernel_file(const std::string& name) {
  static const std::map<std::string, std::string> files{
#include "device_kernels.inc"
  };
  return files.at(name);
}

/// Writes the functions of an equation.
class Scribe {
 public:
  explicit Scribe(const Physics& physics) : physics_(physics), symbolic_(physics.symbolic()) {
    if (!symbolic_) {
      throw NotRecordable(physics.traits().passive > 0
                              ? "its passive variables have no device code"
                              : "it is `cpu_only`, or some member is no template on the state");
    }
  }

  [[nodiscard]] std::string terms() const {
    std::vector<std::string> fluxes;
    std::vector<std::string> products;
    for (int axis = 0; axis < physics_.dimension(); ++axis) {
      fluxes.push_back(record({"flux", {state("q")}, [&](const Arrays& in, int) {
                                 return symbolic_->flux(in[0], axis);
                               }}));
      products.push_back(
          record({"product", {state("q"), state("slope")}, [&](const Arrays& in, int) {
                    return symbolic_->product(in[0], in[1], axis);
                  }}));
    }
    std::string text = choice_of("flux", "const Real* q", fluxes) +
                       choice_of("product", "const Real* q, const Real* slope", products) +
                       function("physical", "const Real* q",
                                record({"least_positive", {state("q")}, [&](const Arrays& in, int) {
                                          return Symbols{symbolic_->physical(in[0])};
                                        }}));
    if (!physics_.traits().source) return text;
    return text + function("source", "const Real* q",
                           record({"source", {state("q")}, [&](const Arrays& in, int) {
                                     return symbolic_->source(in[0]);
                                   }}));
  }

  /// Returns the number of the choice, among those that differ.
  int add_numerical_flux(FluxChoice choice) {
    std::vector<std::string> along;
    const int m = physics_.variables();
    for (int axis = 0; axis < physics_.dimension(); ++axis) {
      along.push_back(
          record({"numerical flux or wave_speed",
                  {state("left"), state("right"), {"f_left", m}, {"f_right", m}},
                  [&](const Arrays& in, int) {
                    return symbolic_->numerical_flux(choice, axis, {in[0], in[1]}, {in[2], in[3]});
                  }}));
    }
    const auto known = std::search(numerical_fluxes_.begin(), numerical_fluxes_.end(),
                                   along.begin(), along.end()) -
                       numerical_fluxes_.begin();
    if (known == count(numerical_fluxes_))
      std::ranges::move(along, std::back_inserter(numerical_fluxes_));
    return static_cast<int>(known) / physics_.dimension();
  }

  [[nodiscard]] std::string numerical_fluxes() const {
    return choice_of("numerical_flux",
                     "const Real* left, const Real* right, const Real* f_left, const Real* f_right",
                     numerical_fluxes_);
  }

  /// Each row starts with some inverse widths, and gains the numbers that follow from them.
  [[nodiscard]] std::string rates(std::vector<std::vector<double>>& rows) const {
    const auto rate = [&](const char* name, const char* members, auto member) {
      const auto call = [&](const Arrays& in, int row) {
        return Symbols{(*symbolic_.*member)(in[0], {rows[row][0], rows[row][1], rows[row][2]})};
      };
      return function(name, "const Real* q, ConstValues numbers",
                      record({members, {state("q")}, call}, rows));
    };
    const std::string of_waves =
        rate("signal_rate", "wave_speed or signal_rate", &SymbolicPhysics::signal_rate);
    return of_waves + (physics_.traits().source
                           ? rate("source_rate", "source_rate", &SymbolicPhysics::source_rate)
                           : "");
  }

 private:
  [[nodiscard]] std::pair<std::string, int> state(const char* name) const {
    return {name, physics_.fields()};
  }

  static std::string function(const char* name, const std::string& parameters,
                              const std::string& body) {
    return fmt::format("INLINE void {}({}, Real* out) {{\n{}}}\n", name, parameters, body);
  }

  /// Its first argument picks the body.
  static std::string choice_of(const char* name, const std::string& parameters,
                               const std::vector<std::string>& bodies) {
    std::string text;
    for (int i = 0; i < count(bodies); ++i) {
      text += i + 1 < count(bodies) ? fmt::format("if (which == {}) {{\n{}}} else ", i, bodies[i])
                                    : "{\n" + bodies[i] + "}\n";
    }
    return function(name, "int which, " + parameters, text);
  }

  const Physics& physics_;
  std::unique_ptr<SymbolicPhysics> symbolic_;
  std::vector<std::string> numerical_fluxes_;  ///< By choice and axis.
};

/// Swaps blocks of 1, 2 and 4 lanes between the rows.
std::string transposition(int width) {
  std::string text = "INLINE void transpose(Real* rows) {\n  Real a, b;\n";
  for (int block = 1; block < width; block *= 2) {
    std::array<std::vector<std::string>, 2> lanes;
    for (int i = 0; i < width; ++i) {
      lanes[0].push_back((i & block) != 0 ? fmt::format("b.s{}", i - block)
                                          : fmt::format("a.s{}", i));
      lanes[1].push_back((i & block) != 0 ? fmt::format("b.s{}", i)
                                          : fmt::format("a.s{}", i + block));
    }
    for (int row = 0; row < width; ++row) {
      if ((row & block) != 0) continue;
      text += fmt::format(
          "  a = rows[{0}], b = rows[{1}], rows[{0}] = (Real)({2}), rows[{1}] = (Real)({3});\n",
          row, row + block, fmt::join(lanes[0], ", "), fmt::join(lanes[1], ", "));
    }
  }
  return text + "}\n";
}

}  // namespace

Generator::Generator(const Problem& problem, const Discretisation& method)
    : is_linear_(method.physics().traits().linear) {
  const Physics& physics = method.physics();
  const Kernels& kernels = method.kernels();
  Scribe scribe(physics);
  const FaceFormat format(physics, kernels.basis().per_axis(), kernels.is_flux_only());
  scribe.add_numerical_flux({.sharp = kernels.sharp_flux(), .damped = kernels.sharp_flux()});
  std::vector<double> signs;
  std::array<int, 6> choices{};
  for (int side = 0; side < 2 * physics.dimension(); ++side) {
    if (const std::optional<Image> image = image_on(side, problem, method, format)) {
      sides_[side] = true;
      choices[side] = scribe.add_numerical_flux(image->choice);
      std::ranges::copy(image->signs, std::back_inserter(signs));
    }
    signs.resize(static_cast<std::size_t>(side + 1) * format.fields());
  }

  // With one level more than the mesh has, each number that follows from a width is seen to vary.
  const Spacetree tree(problem.domain);
  std::vector<std::vector<double>> rows;
  for (int level = 0; level <= tree.finest() + 1; ++level) {
    const Point& widths = tree.inverse_width(std::min(level, tree.finest()));
    const double factor = level > tree.finest() ? std::numbers::pi : 1;
    rows.push_back({factor * widths[0], factor * widths[1], factor * widths[2]});
  }
  equation_ = scribe.terms() + scribe.numerical_fluxes() + scribe.rates(rows);
  for (const std::vector<double>& row : rows)
    std::ranges::copy(row, std::back_inserter(of_levels_));
  constants_ = constants_of(method, format) + table_of("images[]", signs) +
               table_of("choice_on_side[]", choices) +
               fmt::format("#define LEVEL_ROW {}\n#define HAS_BOUNDARIES {:d}\n", rows[0].size(),
                           sides_ != decltype(sides_){});
  for (const auto& term : method.terms())
    of_terms_ += "  {" + term->after_corrector_on_device() + "}\n";
}

std::string Generator::source(KernelShape shape) const {
  return fmt::format(
             "#pragma OPENCL EXTENSION cl_khr_fp64 : enable\n#define WIDTH {}\n#define GROUP {}\n",
             width_of(shape), group_of(shape)) +
         constants_ + kernel_file("shape") + transposition(width_of(shape)) + equation_ +
         kernel_file("lines") +
         (is_linear_ ? kernel_file("taylor_series")
                     : kernel_file("tolerances") + kernel_file("ladder")) +
         kernel_file("predictor") + kernel_file("corrector") +
         "static void after_corrector(Values values, ConstValues of_level, double dt, Values room) "
         "{\n" +
         of_terms_ + "}\n" + kernel_file("cells") + kernel_file("faces") + kernel_file("subfaces");
}

}  // namespace tacet
