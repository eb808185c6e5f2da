#include "methods/kernels.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "support/buffer.hpp"
#include "support/solve.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet::testing {
namespace {

/// Cells of gas whose waves range from round-off to large.
class GasCells {
 public:
  GasCells(int dimension, const AderOptions& options)
      : physics_(settings_of(dimension == 2 ? "wave2d" : "wave3d").physics),
        kernels_(make_ader_dg(*physics_, options)),
        sides_(2 * dimension),
        solution_(lane_count, kernels_->sizes().volume) {
    std::mt19937 random(7);
    const Basis& basis = kernels_->basis();
    for (int cell = 0; cell < lane_count; ++cell) {
      const double amplitude = 0.1 * std::pow(1e-15, 1.0 * cell / (lane_count - 1));
      const double phase = std::uniform_real_distribution(0.0, 6.0)(random);
      for (int point = 0; point < basis.points(); ++point) {
        const Point x = basis.position(point);
        State w{};
        for (int v = 0; v < physics_->variables(); ++v)
          w[v] = 1 + amplitude * std::sin(phase + v + x[0] - x[1] + x[2]);
        Fields{solution_[cell], basis.points()}.set(point, physics_->fields(),
                                                    physics_->from_primitive(w));
      }
    }
  }

  /// The update and hull of the first of these cells, when they are predicted together.
  std::vector<double> predict(const std::vector<int>& cells, double courant) {
    const Kernels::Sizes& sizes = kernels_->sizes();
    Records update(lane_count, sizes.volume);
    Records hull(lane_count * sides_, sizes.face);
    std::vector<CellArrays> batch;
    for (int i = 0; i < count(cells); ++i)
      batch.push_back({solution_[cells[i]], update[i], hull[i * sides_], {1, 2, 1}});
    std::vector<Lanes> prediction(sizes.prediction);
    Prefetcher nothing;
    flops = kernels_->predict(batch, courant * kernels_->stability_limit() / 10, prediction.data(),
                              nothing);
    kernels_->extrapolate(batch, prediction.data());
    std::vector<double> result(update[0], update[0] + sizes.volume);
    for (int side = 0; side < sides_; ++side)
      result.insert(result.end(), hull[side], hull[side] + sizes.face);
    return result;
  }

  double flops = 0;

 private:
  std::shared_ptr<const Physics> physics_;
  std::unique_ptr<Kernels> kernels_;
  int sides_;
  Records solution_;
};

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (int i = 0; i < count(a); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

TEST(Kernels, ACellsBitsDoNotDependOnItsBatch) {
  std::mt19937 random(3);
  for (const int dimension : {2, 3}) {
    for (int degree = 0; degree <= max_degree; ++degree) {
      GasCells cells(dimension, {degree});
      for (int cell = 0; cell < lane_count; ++cell) {
        std::vector<int> batch{cell};
        const std::vector<double> alone = cells.predict(batch, 1);
        while (count(batch) < lane_count) batch.push_back(static_cast<int>(random() % lane_count));
        EXPECT_EQ(cells.predict(batch, 1), alone)
            << dimension << "D, degree " << degree << ", cell " << cell;
      }
    }
  }
}

TEST(Kernels, TheLadderApproachesPicardAtItsOrder) {
  for (const int dimension : {2, 3}) {
    for (int degree = 1; degree <= std::min(max_degree, dimension == 2 ? 6 : 3); ++degree) {
      GasCells ladder(dimension, {degree, Predictor::ladder, degree + 1});
      GasCells picard(dimension, {degree, Predictor::picard});
      const double longest = degree > 3 ? degree : 1;  // or round-off would hide the gap
      const auto gap = [&](double courant) {
        return distance(ladder.predict({0}, courant), picard.predict({0}, courant));
      };
      EXPECT_GT(std::log2(gap(longest) / gap(longest / 2)), degree + 0.8)
          << dimension << "D, degree " << degree;
    }
  }
}

TEST(Kernels, AtAGivenOrderACellLeavesTheLadderOnlyForRoundOff) {
  GasCells ladder(2, {max_degree, Predictor::ladder, max_degree + 1});
  GasCells picard(2, {max_degree, Predictor::picard});
  ladder.predict({0}, 1);
  const double full = ladder.flops;
  for (const int cell : {lane_count - 1, std::max(lane_count - 2, 1)}) {
    EXPECT_LT(distance(ladder.predict({cell}, 1), picard.predict({cell}, 1)), 2e-13);
  }
  ladder.predict({lane_count - 1}, 1);
  EXPECT_LT(ladder.flops, 0.7 * full);
}

/// u_t + u b_x = 0.
template <int Dim>
struct Horn {
  static constexpr int variables = 1;
  static constexpr int parameters = 1;
  static constexpr bool linear = true;
  static Description describe() {
    return {.name = "horn", .summary = "", .conserved = {"u"}, .material = {"b"}};
  }
  template <class State>
  [[nodiscard]] State product(const State& q, const State& slope, int /*axis*/) const {
    return {q[0] * slope[1], q[1]};
  }
  template <class State>
  [[nodiscard]] auto wave_speed(const State& /*q*/, int /*axis*/) const {
    return typename State::value_type(0.0);
  }
};

TEST(Kernels, ASmoothMaterialMakesNoJumpInAProduct) {
  const auto physics = entries_of<Horn>().at(0).make({});
  const auto kernels = make_ader_dg(*physics, {1});
  Records cells(2, kernels->sizes().volume);
  Records hull(8, kernels->sizes().face);
  std::vector<CellArrays> batch;
  for (const int cell : {0, 1}) {
    for (int point = 0; point < 4; ++point)
      Fields{cells[cell], 4}.set(point, 2, {1, cell + kernels->basis().position(point)[0]});
    batch.push_back({cells[cell], cells[cell], hull[4 * cell], {1, 1, 1}});
  }
  std::vector<Lanes> prediction(kernels->sizes().prediction);
  Prefetcher nothing;
  kernels->predict(batch, 0.01, prediction.data(), nothing);
  kernels->extrapolate(batch, prediction.data());
  const FaceArrays face{{hull[1], hull[4]}, {hull[1], hull[4]}, {}, {}, {}};
  kernels->solve_riemann(0, {&face, 1}, 0.01);
  EXPECT_NEAR(cells[0][0], std::exp(-0.01), 1e-6);
  EXPECT_NEAR(hull[1][0], 0, 1e-15);
}

TEST(Kernels, SubfacesAndSqueezedCellsArePhysical) {
  const auto physics = settings_of("wave2d").physics;
  const auto kernels = make_ader_dg(*physics, {3});
  const Basis& face = kernels->face_basis();
  const int n = face.points();
  std::vector<double> face_state(kernels->sizes().face, 0.0);
  std::fill_n(face_state.begin(), n, 1.0);
  std::ranges::copy(std::array{1e-6, 1e-6, 1e-6, 1e3},
                    &face_state[3 * face.points()]);  // the energy
  std::vector<double> fine(face_state.size());
  face.to_child(1, face_state.data(), physics->fields(), fine.data());
  ASSERT_FALSE(physics->physical({fine.data(), n}, n));

  State before{};
  State after{};
  face.means(fine.data(), physics->fields(), before.data());
  before[3] += 100;  // a mean that is physical, under values that are not
  for (int i = 0; i < n; ++i) fine[3 * n + i] += 100;
  fine[3 * face.points()] -= 200 / face.weights()[0] / 8;
  fine[3 * n + 3] += 200 / face.weights()[3] / 8;
  EXPECT_TRUE(kernels->make_physical({}, face, fine.data()));
  EXPECT_TRUE(physics->physical({fine.data(), n}, n));
  face.means(fine.data(), physics->fields(), after.data());
  EXPECT_NEAR(after[3], before[3], 1e-12);

  for (int subface = 0; subface < 3; ++subface) {
    kernels->to_subface(subface, face_state.data(), fine.data());
    EXPECT_TRUE(physics->physical({fine.data(), n}, n));
  }
}

}  // namespace
}  // namespace tacet::testing
