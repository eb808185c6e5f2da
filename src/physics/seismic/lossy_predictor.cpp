// The rates of `Losses` inside the predictor.

#include "physics/seismic/curved.hpp"
#include "physics/seismic/losses.hpp"

namespace tacet {
namespace {

/// The mechanisms of some nodes.
struct Relaxation {
  int nodes;
  const Lanes* strain;  ///< Of the first node, among the states,
  Lanes* result;        ///< and among the results.
  const Lanes* weights;
  int weight_step;
  double share;  ///< Of the way to rest that the mechanism goes.
};

template <int Dim>
TACET_CPU_KERNEL void relax_nodes(Relaxation r, const Lanes* mean, const Lanes* start,
                                  Lanes* next) {
  constexpr int strains = Dim * (Dim + 1) / 2;
  constexpr int fields = 2 * Dim;
  for (int node = 0; node < r.nodes; ++node, r.weights += r.weight_step) {
    const Lanes* strain = r.strain + node * (Dim + strains);
    Lanes* result = r.result + node * (Dim + strains);
    simd::Real dilatation = simd::load(strain[0]);
    for (int i = 1; i < Dim; ++i) dilatation += simd::load(strain[i]);
    const simd::Real shear = simd::load(r.weights[1]);
    const simd::Real of_dilatation = (simd::load(r.weights[0]) - shear) * (1.0 / Dim) * dilatation;
    simd::unrolled<strains>([&](auto i) {
      const int at = node * fields + i;
      simd::Real lag = shear * simd::load(strain[i]) - simd::load(mean[at]);
      if (i < Dim) lag += of_dilatation;
      simd::store(simd::load(start[at]) + r.share * lag, next[at]);
      simd::store(simd::load(result[i]) - r.share * lag, result[i]);
    });
    if (strains < fields) next[node * fields + strains] = {};
  }
}

}  // namespace

/// A lane without some row computes zeros for it, which change no bit of its solution.
class Losses::OfBatch final : public BatchRate {
 public:
  OfBatch(const Losses& kind, const Rates& rates, const BatchStep& step);

  void advance(const Lanes* states, double time, std::span<const double> of_forcing,
               Lanes* result) override;
  double finish(const Lanes* mean, std::span<const double> of_forcing, Lanes* update) override;

 private:
  struct Row {
    int axis;  ///< -1 for a mechanism.
    int mechanism;
    const Lanes* mean;
    Lanes* start;
    Lanes* next;
  };
  [[nodiscard]] const CellLosses& losses(int lane) const {
    return CellLosses::of(step_.cells[lane]);
  }
  [[nodiscard]] int number_of(const Row& row, int lane) const;
  void gather_weights();
  void relax(const Lanes* states, double time, Lanes* result);
  void stretch(Row& row, const Lanes* states, double time, bool is_last, Lanes* result);
  void smooth(int axis, const Lanes* states, double time, Lanes* result) const;
  void add_forcing(std::span<const double> weights);

  const Losses& kind_;
  const Rates& rates_;
  const BatchStep& step_;
  std::vector<Row> rows_;
  Lanes* rate_;
  const Lanes* weights_ = nullptr;
  int weight_step_ = 0;
  int stages_ = 0;
};

std::unique_ptr<BatchRate> Losses::join_predictor(const Rates& rates, const BatchStep& step) const {
  const auto has_rows = [](const CellArrays& cell) { return cell.auxiliary != nullptr; };
  if (std::ranges::none_of(step.cells, has_rows)) return nullptr;
  return std::make_unique<OfBatch>(*this, rates, step);
}

Losses::OfBatch::OfBatch(const Losses& kind, const Rates& rates, const BatchStep& step)
    : kind_(kind), rates_(rates), step_(step) {
  for (int l = 0; l < kind.mechanisms_; ++l) rows_.push_back({-1, l, {}, {}, {}});
  for (int axis = 0; axis < kind.d_; ++axis) {
    const auto is_damped = [=](const CellArrays& cell) {
      return CellLosses::of(cell).row_of_axis[axis] >= 0;
    };
    if (std::ranges::any_of(step.cells, is_damped)) rows_.push_back({axis, 0, {}, {}, {}});
  }
  thread_local std::vector<Lanes> scratch;
  thread_local std::vector<Lanes> nothing;
  const int size = kind.layout_.size();
  scratch.resize(std::max(count(scratch), 2 * count(rows_) * size + rates.slice()));
  nothing.resize(std::max(count(nothing), size));
  rate_ = scratch.data();
  Lanes* free = rate_ + rates.slice();
  for (Row& row : rows_) {
    row.mean = row.start = std::exchange(free, free + 2 * size);
    row.next = row.start + size;
    std::array<const double*, lane_count> stored{};
    for (int lane = 0; lane < lane_count; ++lane) {
      const int number = number_of(row, lane);
      stored[lane] = number < 0 ? nothing[0].of_cell.data()
                                : step.cells[lane].auxiliary + number * padded(size - 1);
    }
    kind.layout_.gather(stored, row.start);
  }
  if (kind.mechanisms_ > 0) gather_weights();
}

/// In its cell, or -1.
int Losses::OfBatch::number_of(const Row& row, int lane) const {
  if (lane >= count(step_.cells)) return -1;
  return row.axis < 0 ? row.mechanism : losses(lane).row_of_axis[row.axis];
}

void Losses::OfBatch::gather_weights() {
  thread_local std::vector<Lanes> weights;
  const int of_node = 2 * kind_.mechanisms_;
  const auto varies = [=](const CellArrays& cell) {
    return count(CellLosses::of(cell).weights) > of_node;
  };
  weight_step_ = std::ranges::any_of(step_.cells, varies) ? of_node : 0;
  weights.assign(weight_step_ > 0 ? rates_.nodes() * of_node : of_node, {});
  for (int lane = 0; lane < count(step_.cells); ++lane) {
    const std::vector<double>& own = losses(lane).weights;
    for (int first = 0; first < count(weights); first += count(own)) {
      for (int i = 0; i < count(own); ++i) weights[first + i].of_cell[lane] = own[i];
    }
  }
  weights_ = weights.data();
}

void Losses::OfBatch::relax(const Lanes* states, double time, Lanes* result) {
  for (Row& row : std::span(rows_).first(kind_.mechanisms_)) {
    const Relaxation nodes{rates_.nodes(),
                           states + kind_.first_strain_,
                           result + kind_.first_strain_,
                           weights_ + 2 * row.mechanism,
                           weight_step_,
                           time * step_.dt * kind_.attenuation_.frequencies[row.mechanism]};
    (kind_.d_ == 2 ? relax_nodes<2> : relax_nodes<3>)(nodes, std::exchange(row.mean, row.next),
                                                      row.start, row.next);
  }
}

TACET_CPU_KERNEL void Losses::OfBatch::stretch(Row& row, const Lanes* states, double time,
                                               bool is_last, Lanes* result) {
  const int n = kind_.n_;
  std::array<Lanes, max_degree + 1> damping{};
  std::array<Lanes, max_degree + 1> sponge{};
  Lanes shift{};
  for (int lane = 0; lane < count(step_.cells); ++lane) {
    const Damping& own = losses(lane).along[row.axis];
    for (int i = 0; i < count(own.rates); ++i) {
      damping[i].of_cell[lane] = own.rates[i];
      sponge[i].of_cell[lane] = own.sponge[i].at(step_.cells[lane].time);
    }
    shift.of_cell[lane] = own.shift;
  }
  const auto* curved = dynamic_cast<const CurvedWaves*>(step_.form);
  curved != nullptr ? curved->along_axis(rates_, step_, row.axis, {states, time, is_last}, rate_)
                    : rates_.along_axis(step_, row.axis, states, time, is_last, rate_);
  const double length = time * step_.dt;
  const std::span<const int> flowing = kind_.flowing_[row.axis];
  const Lanes* mean = std::exchange(row.mean, row.next);
  const Lanes* start = row.start;
  Lanes* next = row.next;
  const Lanes* rate = rate_;
  const int m = kind_.m_;
  const int run = power(n, row.axis);
  if (curved != nullptr) curved->add_rates(rates_, step_, row.axis, -length, mean, result);
  const int rates_a_node = curved != nullptr ? count(flowing) : m;
  for (int i = 0; i < rates_.nodes() / run; ++i) {
    const simd::Real d = simd::load(damping[i % n]);
    const simd::Real decay = length * (d + simd::load(shift));
    const simd::Real soaked = length * simd::load(sponge[i % n]);
    const bool soaks = any(soaked > 0.0);
    for (int node = 0; node < run; ++node, rate += rates_a_node, result += m, states += m) {
      for (int v = 0; soaks && v < m; ++v)  // adding 0 keeps the sign of a zero outside the layer
        simd::store(simd::load(result[v]) - (soaked * simd::load(states[v]) + 0.0), result[v]);
      if (curved != nullptr) {
        for (int k = 0; k < rates_a_node; ++k)
          simd::store(simd::load(*start++) + d * simd::load(rate[k]) - decay * simd::load(*mean++),
                      *next++);
        continue;
      }
      for (const int v : flowing) {
        const simd::Real psi = simd::load(*mean++);
        simd::store(simd::load(*start++) + d * simd::load(rate[v]) - decay * psi, *next++);
        simd::store(simd::load(result[v]) - length * psi, result[v]);
      }
    }
  }
}

/// The layer amplifies ripples that the mesh cannot carry away, and has stretched away the
/// upwinding that would remove them.
TACET_CPU_KERNEL void Losses::OfBatch::smooth(int axis, const Lanes* states, double time,
                                              Lanes* result) const {
  const auto smooths = [=](const CellArrays& cell) {
    return CellLosses::of(cell).along[axis].smoothing.rows() > 0;
  };
  if (std::ranges::none_of(step_.cells, smooths)) return;
  const int n = kind_.n_;
  thread_local std::vector<Lanes> filter;
  filter.assign(static_cast<std::size_t>(n) * n, {});
  for (int lane = 0; lane < count(step_.cells); ++lane) {
    const Matrix& own = losses(lane).along[axis].smoothing;
    for (int i = 0; i < own.rows() * n; ++i)
      filter[i].of_cell[lane] = time * step_.dt * own.by_row()[i];
  }
  const int run = kind_.m_ * power(n, axis);
  for (int block = 0; block < kind_.m_ * rates_.nodes(); block += n * run) {
    for (int first = block; first < block + run; ++first) {
      for (int i = 0, at = first; i < n; ++i, at += run) {
        simd::Real loss = 0;
        for (int j = 0; j < n; ++j)
          loss += simd::load(filter[i * n + j]) * simd::load(states[first + j * run]);
        simd::store(simd::load(result[at]) - loss, result[at]);
      }
    }
  }
}

/// A moment is taken from the stress, and not from the strain that drives the mechanisms. So these
/// get back their share of what a source does to the elastic strain.
void Losses::OfBatch::add_forcing(std::span<const double> weights) {
  thread_local std::vector<double> change;
  const int nodes = rates_.nodes();
  const int d = kind_.d_;
  for (int lane = 0; weights_ != nullptr && lane < count(step_.cells); ++lane) {
    if (step_.cells[lane].forcing == nullptr) continue;
    change.assign(rates_.slice(), 0);
    step_.cells[lane].forcing->add(weights, step_.dt, Fields{change.data(), nodes});
    const ConstFields strain{&change[kind_.first_strain_ * nodes], nodes};
    for (int node = 0; node < nodes; ++node) {
      double mean = 0;
      for (int i = 0; i < d; ++i) mean += strain[i][node] / d;
      for (int l = 0; l < kind_.mechanisms_; ++l) {
        const double bulk = weights_[node * weight_step_ + 2 * l].of_cell[lane];
        const double shear = weights_[node * weight_step_ + 2 * l + 1].of_cell[lane];
        for (int i = 0; i < kind_.m_ - kind_.first_strain_; ++i)
          rows_[l].next[node * kind_.fields() + i].of_cell[lane] +=
              shear * strain[i][node] + (i < d ? (bulk - shear) * mean : 0);
      }
    }
  }
}

void Losses::OfBatch::advance(const Lanes* states, double time, std::span<const double> of_forcing,
                              Lanes* result) {
  ++stages_;
  relax(states, time, result);
  for (Row& row : std::span(rows_).subspan(kind_.mechanisms_)) {
    stretch(row, states, time, time == 1, result);
    smooth(row.axis, states, time, result);
  }
  add_forcing(of_forcing);
}

double Losses::OfBatch::finish(const Lanes* mean, std::span<const double> of_forcing,
                               Lanes* update) {
  advance(mean, 1, of_forcing, update);
  thread_local Buffer unused;
  const int stride = padded(kind_.layout_.size() - 1);
  double flops = 0;
  for (const Row& row : rows_) {
    std::array<double*, lane_count> stored{};
    for (int lane = 0; lane < lane_count; ++lane) {
      const int number = number_of(row, lane);
      double* rows = number < 0 ? nullptr : step_.cells[lane].auxiliary_update;
      stored[lane] = rows == nullptr ? unused.at_least(stride) : rows + number * stride;
    }
    kind_.layout_.scatter(row.next, stored);
    flops += stages_ * (6.0 * stride + (row.axis < 0 ? 0 : rates_.flops() / kind_.d_));
  }
  return flops;
}

}  // namespace tacet
