#pragma once

#include "io/case/state_formulas.hpp"
#include "physics/transport/law.hpp"
#include "state/term.hpp"

namespace tacet {

/// What a case says of [transport], and of the walls at which a gas sticks.
struct Medium {
  /// The velocities and then the temperature.
  struct Wall {
    Formulas values{nullptr};
    bool has_temperature = false;
  };

  /// The `Coefficients` at some points.
  class AtPoints {
   public:
    AtPoints(const Lanes* values, int step) : values_(values), step_(step) {}
    Coefficients operator[](int vector) const {
      const Lanes* own = values_ + vector * step_;
      return {simd::load(own[0]), simd::load(own[1]), simd::load(own[2])};
    }

   private:
    const Lanes* values_;
    int step_;
  };

  /// They last until this thread's next call. Trial states get no negative one.
  [[nodiscard]] AtPoints at(const Points& points) const;
  [[nodiscard]] AtPoints at(const Physics& physics, const Sites& sites, bool is_solution) const;
  [[nodiscard]] Coefficients everywhere() const { return AtPoints(constants.data(), 0)[0]; }

  std::array<Lanes, 3> constants{};
  std::optional<StateFormulas> formulas;  ///< If any is no constant.
  std::array<bool, 3> is_given{};
  std::array<Wall, 6> walls;
  Fluid fluid{};
};

/// For the kernels of one dimension and gas.
std::unique_ptr<Term> make_transport(const Medium& medium, const Settings& settings,
                                     const Physics& physics);

}  // namespace tacet
