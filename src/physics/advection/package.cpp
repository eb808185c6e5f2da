#include "io/case/package.hpp"
#include "physics/advection/advection.hpp"
#include "tacet/detail/physics_of.hpp"

namespace tacet {
namespace {

class AdvectionPackage final : public Package {
  [[nodiscard]] std::vector<EquationEntry> equations() const override {
    return entries_of<Advection>();
  }

  void read_problem(Reader& /*reader*/, Settings& settings) override {
    const Physics* physics = settings.physics.get();
    is_turning_ = settings.problem.domain.map &&
                  (dynamic_cast<const PhysicsOf<Advection<2>, 2>*>(physics) != nullptr ||
                   dynamic_cast<const PhysicsOf<Advection<3>, 3>*>(physics) != nullptr);
    if (!is_turning_) return;
    State velocity{};
    std::ranges::copy(settings.constants.at("velocity"), velocity.begin());
    settings.problem.material = [velocity](const Point& /*x*/, double /*time*/) {
      return velocity;
    };
  }

  void extend_model(const Settings& settings, Model& model) const override {
    if (is_turning_)
      model.physics = model.physics->dimension() == 2 ? turning<2>(settings) : turning<3>(settings);
  }

  template <int Dim>
  static std::shared_ptr<const Physics> turning(const Settings& settings) {
    return std::make_shared<PhysicsOf<TurningAdvection<Dim>, Dim>>(
        Pde<TurningAdvection<Dim>, Dim>(settings.constants));
  }

  bool is_turning_ = false;
};

}  // namespace

std::unique_ptr<Package> advection_package() { return std::make_unique<AdvectionPackage>(); }

}  // namespace tacet
