#include "devices/constants.hpp"

#include <fmt/ranges.h>

#include "devices/recording.hpp"
#include "methods/ader/ladder.hpp"
#include "methods/ader/tolerances.hpp"
#include "tacet/detail/simd.hpp"

namespace tacet {
namespace {

std::string macro(const char* name, double value) {
  return fmt::format("#define {} {}\n", name, literal(value));
}

/// Returns where it starts.
int append(const Matrix& matrix, std::vector<double>& table) {
  const int first = count(table);
  std::copy_n(matrix.by_row(), matrix.rows() * matrix.columns(), std::back_inserter(table));
  return first;
}

std::string sizes_of(const Discretisation& method, const FaceFormat& format) {
  const Physics::Traits& traits = method.physics().traits();
  const Kernels::Sizes& sizes = method.kernels().sizes();
  const Basis& basis = method.kernels().basis();
  const bool limiting = method.limiter() != nullptr;
  const std::vector<std::pair<const char*, int>> all{
      {"D", traits.dimension},
      {"N", basis.per_axis()},
      {"M", traits.variables},
      {"PARAMETERS", traits.parameters},
      {"FIELDS", method.physics().fields()},
      {"NODES", basis.points()},
      {"LANES", lane_count},
      {"LINEAR", traits.linear},
      {"HAS_SOURCE", traits.source},
      {"HAS_PRODUCT", traits.product},
      {"ARTIFICIAL", traits.artificial},
      {"LIMITING", limiting},
      {"FLUX_ONLY", format.is_flux_only()},
      {"DEGREE_IN_TIME", degree_in_time(method.physics(), method.options().ader)},
      {"FACE_POINTS", format.points()},
      {"FACE_FIELDS", format.fields()},
      {"STATES", format.is_flux_only() ? 0 : traits.variables},
      {"FLUX_FIELDS", format.fluxes()},
      {"FLUX_IN_FACE", limiting ? sizes.face - sizes.flux : 0},
      {"FACE_ROW", padded(sizes.face)},
      {"SOLUTION_ROW", padded(sizes.volume)},
      {"UPDATE_SIZE", sizes.update},
      {"UPDATE_ROW", padded(sizes.update)},
      {"BOUNDS_ROW", padded(method.bounds())},
      {"JUMPS_ROW", padded(method.bounds() / 2)},
      {"RECORD", method.border_record()},
      {"PREDICTION", sizes.prediction}};
  std::string text;
  for (const auto& [name, value] : all) text += fmt::format("#define {} ({})\n", name, value);

  std::vector<int> flows;
  std::vector<int> flux_field;
  for (int axis = 0; axis < traits.dimension; ++axis) {
    for (int v = 0, field = 0; v < traits.variables; ++v) {
      flows.push_back(traits.flows[axis][v] ? 1 : 0);
      flux_field.push_back((format.axes()[v] >> axis & 1) != 0 ? field++ : -1);
    }
  }
  return text + table_of("flows[D][M]", flows) + table_of("flux_field[D][M]", flux_field);
}

/// The CPU's vectors are asked, as that differs between processors and releases of xsimd.
std::string arithmetic() {
  const volatile double near_one = 1 + 0x1p-30;
  const volatile double nan = std::numeric_limits<double>::quiet_NaN();
  const simd::Real one(1.0);
  const bool fuses = simd::fused(near_one, 2 - near_one, -one).get(0) != 0;
  const bool takes_second = max(simd::Real(nan), one).get(0) == 1;
  return fmt::format(
      "#define FUSED(a, b, c) {}\n#define LARGER(a, b) {}\n#define SMALLER(a, b) {}\n",
      fuses ? "fma(a, b, c)" : "((a) * (b) + (c))",
      takes_second ? "(a > b ? a : b)" : "(b > a ? b : a)",
      takes_second ? "(a < b ? a : b)" : "(b < a ? b : a)");
}

std::vector<double> flat(const EvenOddMatrix& matrix) {
  const int evens = (matrix.nodes + 1) / 2;
  std::vector<double> values;
  for (const auto& part : {matrix.on_even, matrix.on_odd}) {
    for (int i = 0; i < evens; ++i) std::copy_n(part[i].begin(), evens, std::back_inserter(values));
  }
  return values;
}

std::vector<double> even_and_odd(const double* weights, int n) {
  std::vector<double> values;
  for (const double sign : {1, -1}) {
    for (int j = 0; 2 * j < n; ++j) values.push_back((weights[j] + sign * weights[n - 1 - j]) / 2);
  }
  return values;
}

std::vector<double> weights_of(const Basis& basis) {
  std::vector weights(basis.weights(), basis.weights() + basis.points());
  weights.resize(padded(basis.points()));
  return weights;
}

std::string operators_of(const Kernels& kernels, const Rates& rates) {
  const Basis& basis = kernels.basis();
  const int n = basis.per_axis();
  const Matrix at_lower_end = basis.sampling(std::array{0.0});
  const Physics::Traits& traits = kernels.physics().traits();
  const double* of_material =
      traits.linear && !traits.product ? basis.rule().weights.data() : at_lower_end.by_row();
  const LiftWeights lift(basis);
  std::vector<double> of_sides = lift.on_line[0];
  of_sides.insert(of_sides.end(), lift.on_line[1].begin(), lift.on_line[1].end());
  std::array<std::vector<double>, 2> thirds;
  for (int third = 0; third < 3; ++third) {
    append(kernels.face_basis().onto_third(third), thirds[0]);
    append(kernels.face_basis().back_from_third(third), thirds[1]);
  }
  return macro("RATE_FLOPS", rates.flops()) +
         macro("ROOT_OF_LIMIT", std::sqrt(kernels.stability_limit())) +
         table_of("minus_derivative[]", flat(rates.slope(false))) +
         table_of("weak_derivative[]", flat(rates.slope(true))) +
         table_of("at_lower_end[]", std::span(at_lower_end.by_row(), n)) +
         table_of("to_ends[]", even_and_odd(at_lower_end.by_row(), n)) +
         table_of("material_to_ends[]", even_and_odd(of_material, n)) +
         table_of("lift[]", of_sides) + table_of("node_weights[]", weights_of(basis)) +
         table_of("face_weights[]", weights_of(kernels.face_basis())) +
         table_of("onto_thirds[]", thirds[0]) + table_of("back_from_thirds[]", thirds[1]);
}

std::string ladder_of(const Physics& physics, const AderOptions& options, const Rates& rates) {
  const std::vector<LadderStage> stages = ladder_stages(physics, options);
  std::vector<double> ladder;
  std::map<std::string, std::vector<int>> numbers;
  std::array<std::vector<double>, 2> flops;
  for (const LadderStage& stage : stages) {
    numbers["to_next_at[]"].push_back(append(stage.to_next.to_states, ladder));
    numbers["to_exit_at[]"].push_back(append(stage.to_exit.to_states, ladder));
    numbers["to_final_at[]"].push_back(append(stage.to_final, ladder));
    numbers["last_terms_at[]"].push_back(append(stage.to_last_terms, ladder));
    numbers["final_weights_at[]"].push_back(count(ladder));
    ladder.insert(ladder.end(), stage.finals.weights.begin(), stage.finals.weights.end());
    numbers["exit_times[]"].push_back(stage.to_exit.to_states.rows());
    numbers["final_times[]"].push_back(count(stage.finals.weights));
    flops[0].push_back(flops[0].empty() ? rates.flops() : flops_of(stage.to_next, rates));
    flops[1].push_back(flops_of(stage.to_exit, rates) + flops_of_means(stage, rates));
  }
  const Tolerances tolerances(physics, options);
  std::vector<double> top_modes;
  for (const Matrix& modes : tolerances.top_modes()) append(modes, top_modes);
  std::string text = fmt::format("#define STAGES {}\n#define HAS_TOP_MODES {:d}\n", stages.size(),
                                 !top_modes.empty());
  top_modes.resize(4 * static_cast<std::size_t>(options.degree + 1));
  for (const auto& [name, values] : numbers) text += table_of(name, values);
  return text + macro("ROUND_OFF", Tolerances::round_off) +
         macro("SHARE_OF_MODE", tolerances.share_of_mode()) + table_of("ladder[]", ladder) +
         table_of("top_modes[]", top_modes) + table_of("flops_of_climbing[]", flops[0]) +
         table_of("flops_of_leaving[]", flops[1]);
}

}  // namespace

std::string table_of(const std::string& name, std::span<const double> values) {
  std::vector<std::string> texts;
  std::ranges::transform(values, std::back_inserter(texts), literal);
  return fmt::format("__constant double {} = {{{}}};\n", name, fmt::join(texts, ", "));
}

std::string table_of(const std::string& name, std::span<const int> values) {
  return fmt::format("__constant int {} = {{{}}};\n", name, fmt::join(values, ", "));
}

std::string constants_of(const Discretisation& method, const FaceFormat& format) {
  const AderOptions& options = method.options().ader;
  const Rates rates(method.physics(), options.degree);
  return sizes_of(method, format) + arithmetic() + operators_of(method.kernels(), rates) +
         (method.physics().traits().linear ? "" : ladder_of(method.physics(), options, rates));
}

}  // namespace tacet
