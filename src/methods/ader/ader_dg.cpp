#include "methods/ader/ader_dg.hpp"

namespace tacet {
namespace {

std::unique_ptr<BatchEvolution> evolution_for(const Physics& physics, const AderOptions& options,
                                              const KernelTerms& terms) {
  if (options.predictor == Predictor::picard) return make_picard(physics, options);
  return physics.traits().linear ? make_taylor_series(physics, options, terms)
                                 : make_ladder(physics, options, terms);
}

/// A prediction is the mean state and the material. For a nonlinear PDE, the mean flux of each axis
/// follows, and then the fields of a `FaceTerm` for each. On a map, the boxes and the curved cells
/// of a batch have one each, and the metric terms follow.
int prediction_size(const Physics& pde, const KernelTerms& terms, int per_axis, bool is_mapped) {
  const int fluxes =
      pde.traits().linear ? 0 : pde.dimension() * (pde.variables() + face_fields_of(terms));
  const int nodes = power(per_axis, pde.dimension());
  const int size = nodes * (pde.fields() + fluxes);
  return is_mapped ? 2 * size + nodes * Metric::fields(pde.dimension()) + 1 : size;
}

int flux_fields_of(const KernelTerms& terms) {
  return face_term_of(terms) != nullptr ? face_term_of(terms)->flux_fields() : 0;
}

}  // namespace

AderDg::AderDg(const Physics& pde, const KernelTerms& terms, const AderOptions& options,
               const FaceFormat& format, const Turning* turning)
    : Kernels(pde, terms, Basis::polynomial(pde.dimension(), options.degree),
              {.sharp = options.sharp_flux, .flux_only = format.is_flux_only()},
              {format.fields() + face_fields_of(terms), format.fluxes() + flux_fields_of(terms),
               prediction_size(pde, terms, options.degree + 1, turning != nullptr), turning}),
      d_(pde.dimension()),
      m_(pde.variables()),
      parameters_(pde.traits().parameters),
      n_(options.degree + 1),
      nodes_(basis().points()),
      face_points_(face_basis().points()),
      format_(format),
      within_(those_within_steps(terms)),
      lines_(line_kernels(n_)),
      evolution_(evolution_for(pde, options, terms)),
      ghosts_(pde, basis(), format_),
      all_fields_(nodes_, {m_, parameters_}),
      variables_(nodes_, {m_, parameters_}, without_material()),
      at_lower_end_(basis().sampling(std::array{0.0})),
      lift_(basis()) {
  for (int axis = 0; axis < d_; ++axis) {
    face_layouts_.emplace_back(face_points_, std::vector{m_, parameters_, m_}, format.absent(axis));
    lines_of_face_.push_back(lines_of_face(axis));
  }
}

double AderDg::evolve(BatchStep step, Lanes* prediction) const {
  const Batch cells = step.cells;
  const double dt = step.dt;
  thread_local std::vector<Lanes> scratch;
  at_least(scratch, 2 * all_fields_.size());
  const bool linear = physics().traits().linear;
  Lanes* start = scratch.data();
  Lanes* material = prediction + m_ * nodes_;
  gather(cells, start, material);
  step.start = {start, material, material_step(cells)};
  step.movable_start = start;
  Evolved result{prediction, {}, linear ? start : start + all_fields_.size()};
  for (int axis = 0; axis < d_; ++axis) {
    step.dt_over_width[axis].of_cell =
        per_lane(cells, [=](const CellArrays& c) { return dt * c.inverse_width[axis]; });
    if (!linear) result.flux[axis] = prediction + flux_offset(axis);
    if (face_term() != nullptr) result.to_faces[axis] = prediction + offset_of_term(axis);
  }
  const double flops = evolution_->predict(step, result);
  for (int lane = 0; lane < count(cells); ++lane) {
    if (const Forcing* forcing = cells[lane].forcing)
      forcing->add(forcing_times().weights, dt, result.update, m_, lane);
  }
  if (!is_flux_only()) std::copy_n(material, parameters_ * nodes_, result.update + m_ * nodes_);
  (is_flux_only() ? variables_ : all_fields_)
      .scatter(result.update, per_lane(cells, [](const CellArrays& c) { return c.update; }));
  return flops * count(cells);
}

void AderDg::extrapolate(Batch cells, const Lanes* prediction) const {
  const int stride = padded(sizes().face);
  auto hulls = per_lane(cells, [](const CellArrays& c) { return c.hull; });
  for (int axis = 0; axis < d_; ++axis) {
    if (physics().traits().linear) {
      extrapolate_linear({prediction, prediction + m_ * nodes_, material_step(cells)}, axis, hulls);
    } else {
      lines_.ends_in_cells(at_lower_end_.by_row(), lines_of_face_[axis], prediction, hulls, stride);
    }
    for (double*& hull : hulls) hull += 2 * stride;
  }
}

void AderDg::solve_riemann(int axis, std::span<const FaceArrays> faces, double /*dt*/) const {
  with_face_term(axis, faces, [&] {
    physics().solve_riemann(
        axis, {.sharp = sharp_flux(), .damped = sharp_flux(), .flux_only = is_flux_only()}, faces,
        face_points_);
  });
}

void AderDg::integrate_face(const CellArrays& cell, int stride, double dt) const {
  const Point& inverse_width = cell.inverse_width;
  const Point factor{dt * inverse_width[0], dt * inverse_width[1], dt * inverse_width[2]};
  lines_.lift_fluxes[d_ - 1](lift_, factor, {cell.hull, stride, format_.axes()}, cell.update);
  for (const KernelTerm* term : within_) term->integrate_face(cell, stride);
}

void AderDg::solve_against_ghost(const BoundaryArrays& boundary) const {
  thread_local Buffer scratch;
  double* ghost = scratch.at_least(2 * sizes().face);
  ghosts_.fill(boundary, ghost);
  // The jump to a mean says nothing of how smooth the cell is.
  State unheeded{};
  double* jumps =
      boundary.jumps != nullptr && boundary.is_open() ? unheeded.data() : boundary.jumps;
  if (jumps == boundary.jumps && jumps != nullptr && boundary.has_two_images(physics())) {
    ghosts_.note_jumps(boundary, ghost);
    jumps = unheeded.data();
  }
  const bool has_terms = !terms().empty() && !is_flux_only();
  const Fields states{ghost + sizes().face, face_points_};  // the flux may overwrite the cell's own
  if (has_terms) std::copy_n(boundary.face_state, sizes().face, states.data);
  const int inside = is_upper(boundary.side) ? 0 : 1;
  FaceArrays face{{ghost, ghost}, {ghost, ghost}, {}, {}, {}};
  face.states[inside] = boundary.face_state;
  face.fluxes[inside] = boundary.flux;
  face.jumps[inside] = jumps;
  physics().solve_riemann(
      axis_of(boundary.side),
      boundary.flux_for(physics(), {.sharp = sharp_flux(), .flux_only = is_flux_only()}),
      {&face, 1}, face_points_);
  if (!has_terms) return;
  for (const KernelTerm* term : terms())
    term->after_boundary(physics(), boundary, states, {states[physics().fields()], face_points_});
}

Kernels::Flops AderDg::flops() const {
  const int flux = physics().names().flux_flops;
  const int fluxes = format_.fluxes();
  const double of_flux = physics().traits().linear ? 1.0 * nodes_ * flux : 0;
  return {.extrapolate = of_flux + d_ * (format_.fields() - parameters_) * 3.0 * nodes_,
          .solve_riemann = 1.0 * d_ * face_points_ * (flux + 5 * fluxes),
          .integrate_face = 4.0 * d_ * fluxes * nodes_,
          .update = 1.0 * nodes_ * ((is_flux_only() ? 0 : flux) + 2 * m_)};
}

std::vector<bool> AderDg::without_material() const {
  std::vector<bool> absent(m_, false);
  absent.resize(m_ + parameters_, true);
  return absent;
}

std::vector<NodeLine> AderDg::lines_of_face(int axis) const {
  std::vector<NodeLine> lines;
  for (const auto& [offset, fields] : {std::pair{0, m_},
                                       {m_ * nodes_, parameters_},
                                       {flux_offset(axis), m_},
                                       {offset_of_term(axis), face_fields_of(terms())}}) {
    for (int i = 0; i < fields * face_points_; ++i) {
      lines.push_back({offset + on_line(i % face_points_, axis, 0, n_) * fields + i / face_points_,
                       power(n_, axis) * fields});
    }
  }
  lines.resize(padded(count(lines)), lines[0]);
  return lines;
}

int AderDg::material_step(Batch cells) const {
  return std::ranges::all_of(cells, &CellArrays::has_one_material) && !physics().traits().product
             ? 0
             : parameters_;
}

void AderDg::gather(Batch cells, Lanes* start, Lanes* material) const {
  const auto solutions = per_lane(cells, [](const CellArrays& c) { return c.solution; });
  if (material_step(cells) > 0) {
    all_fields_.gather(solutions, start);
    std::copy_n(start + m_ * nodes_, parameters_ * nodes_, material);
    return;
  }
  variables_.gather(solutions, start);
  for (int k = 0; k < parameters_; ++k) {
    const Lanes value{
        per_lane(cells, [&](const CellArrays& c) { return c.solution[(m_ + k) * nodes_]; })};
    for (int node = 0; node < nodes_; ++node) material[node * parameters_ + k] = value;
  }
}

void AderDg::extrapolate_linear(LaneStates mean, int axis,
                                std::array<double*, lane_count> hulls) const {
  thread_local std::vector<Lanes> scratch;
  const Transposition& layout = face_layouts_[axis];
  at_least(scratch, 2 * layout.size());
  Lanes* lower = scratch.data();
  Lanes* upper = lower + layout.size();
  const int material = m_ * face_points_;
  const int flux = material + parameters_ * face_points_;
  if (!is_flux_only())
    lines_.ends(at_lower_end_.by_row(), lines_along(axis, nodes_, n_, m_), mean.variables, lower,
                upper);
  lines_.ends(physics().traits().product ? at_lower_end_.by_row() : basis().rule().weights.data(),
              lines_along(axis, nodes_, n_, parameters_), mean.material, lower + material,
              upper + material);
  physics().flux_at_ends(axis, std::span(at_lower_end_.by_row(), n_), mean, lower + flux,
                         upper + flux);
  layout.scatter(lower, hulls);
  for (double*& hull : hulls) hull += padded(sizes().face);
  layout.scatter(upper, hulls);
}

std::unique_ptr<Kernels> make_ader_dg(const Physics& physics, const AderOptions& options,
                                      const KernelTerms& terms, const Turning* turning) {
  if (turning != nullptr) return make_curved_ader_dg(physics, options, terms, *turning);
  return std::make_unique<AderDg>(
      physics, terms, options,
      FaceFormat(physics, options.degree + 1,
                 physics.traits().waves_of_material && !options.keeps_states));
}

}  // namespace tacet
