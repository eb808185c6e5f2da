#include "physics/seismic/seismic.hpp"

#include <numbers>

#include "physics/seismic/constant_q.hpp"

namespace tacet {
namespace {

/// From the density, the speeds at one frequency and the two quality factors, to the speeds at
/// infinite frequency, which the solver stores, and the weights of the mechanisms.
class Viscoelastic {
 public:
  struct AtPoint {
    std::array<double, 4> given{};
    double cp = 0;
    double cs = 0;
    std::vector<double> bulk;
    std::vector<double> shear;
    std::optional<double>
        lowered_qp{};  ///< To what shear alone gives, as compression adds no energy.
  };

  Viscoelastic(Reader& reader, const Problem& problem, ConstantQ model, double frequency)
      : keys_{reader.entry("material.qp"), reader.entry("material.qs")},
        quality_(reader.vocabulary().compile(keys_)),
        material_(problem.material),
        domain_(problem.domain),
        model_(std::move(model)),
        frequency_(frequency),
        dimension_(problem.domain.dimension) {}

  [[nodiscard]] State material_at(const Point& x) const {
    State material = material_(x, 0);
    const AtPoint& own = at(x, material);
    std::tie(material[1], material[2]) = std::pair(own.cp, own.cs);
    return material;
  }

  void weights_at(const Point& x, double* weights) const {
    const AtPoint& own = at(x, material_(x, 0));
    for (int l = 0; l < count(own.bulk); ++l) {
      *weights++ = own.bulk[l];
      *weights++ = own.shear[l];
    }
  }

  [[nodiscard]] std::string doubt_at(const Point& x) const {
    const AtPoint& own = at(x, material_(x, 0));
    if (!own.lowered_qp) return "";
    return fmt::format(
        "{}: at ({:g}) it is {:g}, but shear alone gives P waves a Q of {:.4g}, and "
        "compression cannot add energy. The run takes that lower Q wherever this is so. Raise qs, "
        "or lower qp.",
        keys_[0].place(), fmt::join(std::span(x).first(dimension_), ", "), own.given[2],
        *own.lowered_qp);
  }

 private:
  const AtPoint& at(const Point& x, const State& material) const {
    thread_local std::pair<std::vector<double>, AtPoint> last;  // most points are like the last
    std::array<double, 4> given{material[1], material[2]};
    quality_(domain_.as_given(x), 0, &given[2]);
    if (!last.first.empty() && last.second.given == given && last.first.back() == frequency_ &&
        std::ranges::equal(std::span(last.first).first(last.first.size() - 1),
                           model_.frequencies()))
      return last.second;
    last = {model_.frequencies(), solved(x, given)};
    last.first.push_back(frequency_);
    return last.second;
  }

  [[nodiscard]] AtPoint solved(const Point& x, const std::array<double, 4>& given) const {
    const auto [cp, cs, qp, qs] = given;
    for (const int i : {0, 1}) {
      if (!(given[2 + i] >= ConstantQ::least_q) && (i == 0 || cs != 0))
        refuse(i, x, fmt::format("{:g}. Give {:g} or more", given[2 + i], ConstantQ::least_q));
    }
    const double of_shear = 2 - 2.0 / dimension_;  // in the modulus of P waves
    const double share = of_shear * cs * cs / (cp * cp);
    const double shear_loss = cs != 0 ? 1 / qs : 0;
    AtPoint own{given, cp, cs, model_.weights(0), model_.weights(shear_loss)};
    if (!(cp > 0 && cs >= 0 && share < 1)) return own;  // which the initial data will refuse
    constexpr double rounding_of_q = 0.02;              // a qp at the limit may have been rounded
    if (share * shear_loss > (1 + rounding_of_q) / qp) own.lowered_qp = qs / share;
    const double bulk_loss = std::max(0.0, (1 / qp - share * shear_loss) / (1 - share));
    if (bulk_loss > 1 / ConstantQ::least_q)
      refuse(0, x,
             fmt::format("{:g}, which leaves compression a Q of only {:.3g}. Give more", qp,
                         1 / bulk_loss));
    own.bulk = model_.weights(bulk_loss);

    const std::complex bulk = model_.compliance(own.bulk, frequency_);
    const std::complex shear = model_.compliance(own.shear, frequency_);
    own.cs = cs * std::sqrt(shear).real();
    double bulk_square = cp * cp - of_shear * cs * cs;
    for (int iteration = 0; iteration < 30; ++iteration) {
      const double slowness =
          std::sqrt(1.0 / (bulk_square / bulk + of_shear * own.cs * own.cs / shear)).real();
      const double change = bulk.real() * (cp * cp - 1 / (slowness * slowness));
      bulk_square += change;
      if (std::abs(change) < 1e-9 * bulk_square) break;
    }
    own.cp = std::sqrt(bulk_square + of_shear * own.cs * own.cs);
    return own;
  }

  [[noreturn]] void refuse(int key, const Point& x, const std::string& text) const {
    throw Error(2,
                fmt::format("{}: at ({:g}) it is {}.", keys_[key].place(),
                            fmt::join(std::span(x).first(dimension_), ", "), text),
                Error::on_this_rank);
  }

  std::vector<Entry> keys_;
  Formulas quality_;
  StateFunction material_;
  Domain domain_;
  ConstantQ model_;
  double frequency_;
  int dimension_;
};

void read_attenuation(Reader& reader, Problem& problem, LossyGround& ground) {
  constexpr double turn = 2 * std::numbers::pi;
  const double frequency = reader.number("attenuation.frequency", Reader::positive);
  const Entry key = reader.entry("attenuation.band");
  const std::vector<double> band = reader.numbers(key.key, {0, 0}, Reader::positive);
  if (band[1] <= band[0]) key.fail("give the lower frequency first, and then a higher one.");
  const auto model = ConstantQ::for_band(turn * band[0], turn * band[1]);
  if (!model) key.fail("Q cannot be kept constant over so wide a band. Give at most five decades.");
  for (const char* name : {"material.qp", "material.qs"}) {
    const Formulas formula = reader.vocabulary().compile({reader.entry(name)});
    if (formula.uses_time())
      reader.entry(name).fail("a material cannot change in time. Remove t from the formula.");
    problem.material_varies |= formula.uses_space();
  }
  const auto medium =
      std::make_shared<const Viscoelastic>(reader, problem, *model, turn * frequency);
  problem.material = [medium](const Point& x, double /*time*/) { return medium->material_at(x); };
  ground.doubt_at = [medium](const Point& x) { return medium->doubt_at(x); };
  ground.attenuation = {model->frequencies(), [medium](const Point& x, double* weights) {
                          medium->weights_at(x, weights);
                        }};
}

void read_layer(Reader& reader, const Domain& domain, AbsorbingLayer& layer) {
  const double given = reader.has("absorbing.width") && !reader.is("absorbing.width", "auto")
                           ? reader.number("absorbing.width", Reader::positive)
                           : 0;
  if (!reader.has("absorbing.width")) reader.keep("absorbing.width", "auto");
  if (reader.has("absorbing.sponge") && !reader.is("absorbing.sponge", "auto"))
    layer.sponge =
        reader.is("absorbing.sponge", "off") ? 0 : reader.number("absorbing.sponge", {0, 1});
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double length = domain.upper[axis] - domain.lower[axis];
    layer.width[axis] = given > 0 ? given : 2 * length / domain.cells[axis];
    const int sides = (layer.sides[2 * axis] ? 1 : 0) + (layer.sides[2 * axis + 1] ? 1 : 0);
    if (sides * layer.width[axis] < length) continue;
    reader.entry("absorbing.width")
        .fail(fmt::format("a layer of {:g} leaves nothing of the box along {}. Give a thinner one, "
                          "or a larger box.",
                          layer.width[axis], "xyz"[axis]));
  }
}

}  // namespace

LossyGround read_losses(Reader& reader, Settings& settings) {
  Problem& problem = settings.problem;
  LossyGround ground;
  const bool is_elastic = settings.physics->role("first_strain").has_value();
  for (int side = 0; side < 2 * problem.domain.dimension; ++side) {
    const Boundary& boundary = problem.boundaries[side];
    ground.layer.sides[side] = boundary.name == "absorbing";
    if (ground.layer.sides[side] && !is_elastic)
      throw InputError(boundary.origin +
                       ": only elastic waves have an absorbing layer. Use outflow.");
  }
  const bool attenuates = reader.has("material.qp") || reader.has("material.qs");
  for (const Entry& entry : reader.file().section("attenuation")) {
    if (!attenuates)
      entry.fail("nothing attenuates. Add material.qp and material.qs, or take this key out.");
  }
  if (attenuates && is_elastic) read_attenuation(reader, problem, ground);
  if (ground.layer.exists()) {
    read_layer(reader, problem.domain, ground.layer);
    ranks::agree([&] { ground.layer.design(problem, settings.scheme.ader.degree); });
  }
  if (!ground.has_losses()) return ground;
  const SchemeOptions& scheme = settings.scheme;
  const char* fault = scheme.method != Method::ader_dg             ? "scheme.method"
                      : scheme.limiter                             ? "scheme.limiter"
                      : scheme.ader.predictor != Predictor::ladder ? "scheme.predictor"
                                                                   : nullptr;
  if (fault != nullptr) {
    reader.entry(fault).fail(
        fmt::format("{} needs ader-dg with the ladder, and no limiter. Take this key out.",
                    attenuates ? "attenuation" : "an absorbing layer"));
  }
  return ground;
}

}  // namespace tacet
