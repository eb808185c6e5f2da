#include "stepping/step_classes.hpp"

#include <cmath>
#include <numeric>

namespace tacet {
namespace {

// Rough estimates of costs, as shares of the work: of each further class, of having classes at
// all, and of sorting the cells anew.
constexpr double cost_of_a_class = 0.03;
constexpr double least_saving = 1.08;
constexpr double good_enough_to_keep = 0.95;
constexpr int most_rounds = 64;     ///< Between two reviews.
constexpr double round_off = 1e-6;  ///< Keeps a whole number from falling to the one below.

/// Steps are compared in grades, of which this many make a factor of two.
constexpr int grades = 16;

double factor_of(int grade) { return std::exp2(static_cast<double>(grade) / grades); }

/// What a change by this many levels makes of a rate.
double refined(double rate, int levels) {
  return levels == 0 ? rate : levels > 0 ? 3 * rate : rate / 3;
}

/// Folds the cells of all ranks with `take(sum, number, cluster)`. A `Sum` has an exact `add`.
template <class Sum, class Take>
Sum over_all_cells(const Mesh& mesh, Take take) {
  std::vector<Sum> of_cluster(mesh.clusters().size());
  team::for_each(count(of_cluster), [&](int c) {
    const Cluster& cluster = mesh.cluster(c);
    Sum own;
    for (int i = cluster.first; i < cluster.first + cluster.size(); ++i) take(own, i, cluster);
    of_cluster[c] = own;
  });
  Sum all;
  for (const Sum& sum : of_cluster) all.add(sum);
  return ranks::reduce(all, [](Sum a, const Sum& b) {
    a.add(b);
    return a;
  });
}

struct Fastest {
  double anywhere = 0;
  double on_finest_level = 0;

  void add(const Fastest& other) {
    anywhere = std::max(anywhere, other.anywhere);
    on_finest_level = std::max(on_finest_level, other.on_finest_level);
  }
};

/// The weight of the cells in each bin, and the most that one falls short of its class by.
template <int Bins>
struct Histogram {
  std::array<std::int64_t, Bins> weights{};
  int shortfall = 0;
  bool differs = false;

  void add(const Histogram& other) {
    for (int bin = 0; bin < Bins; ++bin) weights[bin] += other.weights[bin];
    shortfall = std::max(shortfall, other.shortfall);
    differs |= other.differs;
  }
};

class Classifier {
 public:
  Classifier(const Mesh& mesh, const CellRates& of_cells, const ClassRules& rules)
      : mesh_(mesh), of_cells_(of_cells), rules_(rules), slack_(mesh.cells()) {}

  ClassPlan run() {
    const auto fastest =
        over_all_cells<Fastest>(mesh_, [&](Fastest& sum, int i, const Cluster& cluster) {
          const double rate = refined(of_cells_.rates[i], change_of(i));
          const bool finest =
              cluster.cells[i - cluster.first].level + change_of(i) == mesh_.tree().finest();
          sum.add({rate, finest ? rate : 0});
        });
    if (!(fastest.anywhere > 0) || !std::isfinite(fastest.anywhere)) return one_class();
    set_horizons(fastest);
    const Choice choice = best_choice(find_slack(fastest.anywhere));
    if (choice.top == 0) return one_class();

    ClassPlan fresh = judged(graded(choice));
    if (!of_cells_.mesh_changes && mesh_.classes() > 1) {  // sorting the cells anew has a cost too
      ClassPlan kept = judged(mesh_.classes_of_cells());
      if (kept.saving > good_enough_to_keep * fresh.saving) return kept;
    }
    return fresh.saving > least_saving ? std::move(fresh) : one_class();
  }

 private:
  /// Class 0 takes steps that are `shift` grades below the shortest admissible one.
  struct Choice {
    int shift = 0;
    int top = 0;
  };
  using ByGrade = Histogram<max_classes * grades>;

  [[nodiscard]] int change_of(int i) const {
    return of_cells_.mesh_changes ? static_cast<int>(of_cells_.changes[i]) : 0;
  }

  [[nodiscard]] std::int64_t weight_of(int i) const {
    return std::int64_t{of_cells_.weights[i]} * power(mesh_.tree().children(), 1 + change_of(i));
  }

  [[nodiscard]] ClassPlan one_class() const {
    return {Classes(mesh_.cells()), mesh_.classes() > 1, 1,
            rules_.mesh_adapts ? rules_.review_interval : most_rounds};
  }

  /// Both are in shortest admissible steps. An adapting mesh must be reviewed before a wave leaves
  /// its finest cells, however fast those in coarser ones are.
  void set_horizons(const Fastest& fastest) {
    const double steps = rules_.steps_in_margin;
    if (rules_.mesh_adapts) {
      const double rate = fastest.on_finest_level > 0 ? fastest.on_finest_level : fastest.anywhere;
      period_ = steps * std::min(4.0, fastest.anywhere / rate);
    } else {
      constexpr double shortest_worth_a_review = 8;
      constexpr double as_good_as_never = 1024;
      period_ = rules_.speeds_change ? std::max(steps, shortest_worth_a_review) : as_good_as_never;
    }
    const double shortest =
        rules_.fixed_step > 0 ? rules_.fixed_step : rules_.step_at_unit_rate / fastest.anywhere;
    longest_ = std::min(period_, rules_.longest_round / shortest) * (1 + round_off);
  }

  /// By how many grades each cell's step may be longer than the shortest. A cell reckons with the
  /// waves that can reach it within the period.
  ByGrade find_slack(double fastest) {
    std::vector<double> rates = of_cells_.rates;
    const double reach = rules_.mesh_adapts ? 1 : period_ / rules_.steps_in_margin;
    const int layers = rules_.speeds_change ? static_cast<int>(std::ceil(reach)) : 0;
    for (int layer = 0; layer < layers; ++layer) {
      rates = mesh_.across_faces(std::move(rates),
                                 [](double& own, double other, const Face& /*face*/, int levels) {
                                   own = std::max(own, refined(other, levels));
                                 });
    }
    return over_all_cells<ByGrade>(mesh_, [&](ByGrade& sum, int i, const Cluster& /*cluster*/) {
      const double slack =
          grades * std::log2(fastest / refined(rates[i], change_of(i))) + round_off;
      slack_[i] = static_cast<int>(std::clamp(slack, 0.0, max_classes * grades - 1.0));
      sum.weights[slack_[i]] += weight_of(i);
    });
  }

  /// A shorter shortest step may let many cells take one twice as long. Each class costs a little.
  [[nodiscard]] Choice best_choice(const ByGrade& histogram) const {
    Choice best;
    double least = std::numeric_limits<double>::infinity();
    for (int shift = 0; shift < (rules_.fixed_step > 0 ? 1 : grades); ++shift) {
      for (int top = 0;
           top < max_classes && (top == 0 || factor_of(top * grades - shift) <= longest_); ++top) {
        double work = 0;
        for (int slack = 0; slack < count(histogram.weights); ++slack)
          work += static_cast<double>(histogram.weights[slack]) /
                  (1 << std::min(top, (slack + shift) / grades));
        work *= factor_of(shift) * (1 + cost_of_a_class * top);
        if (work < least) best = {shift, top};
        least = std::min(least, work);
      }
    }
    return best;
  }

  /// Neighbours differ by at most one class, and a family that coarsens has a single one.
  [[nodiscard]] Classes graded(const Choice& choice) const {
    struct Member {
      std::int8_t step_class;
      bool coarsens;
      bool operator==(const Member&) const = default;
    };
    std::vector<Member> cells(mesh_.cells());
    for (int i = 0; i < count(cells); ++i)
      cells[i] = {
          static_cast<std::int8_t>(std::min(choice.top, (slack_[i] + choice.shift) / grades)),
          change_of(i) < 0};
    for (bool changed = true; changed; changed = ranks::any(changed)) {
      auto lowered = mesh_.across_faces(
          cells, [](Member& own, Member other, const Face& face, int /*levels*/) {
            const int most = other.step_class + (own.coarsens && face.siblings ? 0 : 1);
            own.step_class = static_cast<std::int8_t>(std::min<int>(own.step_class, most));
          });
      changed = lowered != cells;
      cells = std::move(lowered);
    }
    Classes classes(cells.size());
    std::ranges::transform(cells, classes.begin(), &Member::step_class);
    return classes;
  }

  [[nodiscard]] ClassPlan judged(Classes classes) const {
    using ByClass = Histogram<max_classes>;
    const auto by_class =
        over_all_cells<ByClass>(mesh_, [&](ByClass& sum, int i, const Cluster& cluster) {
          sum.weights[classes[i]] += weight_of(i);
          sum.shortfall = std::max(sum.shortfall, grades * classes[i] - slack_[i]);
          sum.differs |= classes[i] != cluster.step_class();
        });
    double work = 0;
    double round = 0;
    for (int k = 0; k < max_classes; ++k) {
      work += static_cast<double>(by_class.weights[k]) * factor_of(by_class.shortfall - k * grades);
      if (by_class.weights[k] > 0) round = factor_of(k * grades - by_class.shortfall);
    }
    const bool fits = round <= longest_ && (rules_.fixed_step <= 0 || by_class.shortfall == 0);
    const auto all =
        static_cast<double>(std::reduce(by_class.weights.begin(), by_class.weights.end()));
    return {std::move(classes), by_class.differs, fits ? all / work : 0,
            static_cast<int>(std::clamp(period_ / round + round_off, 1.0, 1.0 * most_rounds))};
  }

  const Mesh& mesh_;
  const CellRates& of_cells_;
  const ClassRules& rules_;
  std::vector<int> slack_;
  double period_ = 0;   ///< Until the next review,
  double longest_ = 0;  ///< and of a round.
};

}  // namespace

ClassPlan plan_classes(const Mesh& mesh, const CellRates& of_cells, const ClassRules& rules) {
  return Classifier(mesh, of_cells, rules).run();
}

}  // namespace tacet
