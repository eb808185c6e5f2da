// The auxiliary fields of elastic waves that lose energy. With R_i for the part of the rate that
// comes from axis i, and e for the elastic strain:
//
//   an absorbing layer:  Q_t = ... - psi_i - s_i Q,  psi_i,t = d_i R_i - (d_i + alpha_i) psi_i,
//   attenuation:         e_t = ... - a_l,t,          a_l,t = omega_l (Y_l e - a_l).
//
// The first stretches axis i by 1 + d_i / (alpha_i + i omega), and has a sponge s_i. R_i includes
// the fluxes through the faces, without which the layer would be unstable. In the second, a_l is
// the strain of a spring and dashpot in series with the elastic spring. Neither has a flux, so
// hulls do not grow.
#pragma once

#include "methods/ader/rates.hpp"
#include "methods/ader/transposition.hpp"

namespace tacet {

class Auxiliaries {
 public:
  Auxiliaries(const Physics& physics, const AderOptions& options, const Rates& rates);

  /// Those of a batch during one prediction. A lane without some row computes zeros for it, which
  /// change no bit of its solution.
  class OfBatch {
   public:
    OfBatch(const Auxiliaries& kind, const BatchStep& step);

    /// One term of the Taylor series: takes `time` of the step from the start, at the rates of
    /// `states`. `result` has the rest of its own term already.
    void advance(const Lanes* states, double time, std::span<const double> of_forcing,
                 Lanes* result);

    /// The same for the whole step, into the cells' updates. Returns the operations for one cell.
    double finish(const Lanes* mean, std::span<const double> of_forcing, Lanes* update);

   private:
    struct Row {
      int axis;  ///< -1 for a mechanism.
      int mechanism;
      const Lanes* mean;
      Lanes* start;
      Lanes* next;
    };
    [[nodiscard]] int number_of(const Row& row, int lane) const;
    void gather_weights();
    void relax(const Lanes* states, double time, Lanes* result);
    void stretch(Row& row, const Lanes* states, double time, bool is_last, Lanes* result);
    void smooth(int axis, const Lanes* states, double time, Lanes* result) const;
    void add_forcing(std::span<const double> weights);

    const Auxiliaries& kind_;
    const BatchStep& step_;
    std::vector<Row> rows_;
    Lanes* rate_;
    const Lanes* weights_ = nullptr;
    int weight_step_ = 0;
    int terms_ = 0;
  };

 private:
  const Rates& rates_;
  int d_;
  int m_;
  int n_;
  int first_strain_;
  int fields_;  ///< Of a row.
  std::vector<double> frequencies_;
  std::array<std::vector<int>, 3> flowing_;
  Transposition layout_;
};

}  // namespace tacet
