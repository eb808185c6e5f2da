// A task reaches its data through the buffers that it is handed, and in no other way.
#include <gtest/gtest.h>

#include <cstring>

#include "runtime/access.hpp"
#include "simulation/setup.hpp"
#include "support/solve.hpp"

namespace tacet::testing {
namespace {

static_assert(!std::is_copy_constructible_v<Solution> && !std::is_copy_constructible_v<Hull>);
static_assert(std::is_same_v<decltype(std::declval<const Solution&>().values[0]), const double*>);

/// Keeps all arrays in other memory, as a runtime may, and leaves NaN in the scheme's own and in
/// all that a task declares to overwrite.
class Elsewhere {
 public:
  explicit Elsewhere(Scheme& scheme) : scheme_(scheme) {
    for (int c = 0; c < scheme.clusters(); ++c) {
      for (const Data data : {Data::solution, Data::update, Data::hull, Data::patches})
        move_out({c, data});
      arrays_[{c, Data::prediction}] = Buffer(Carver::size_of<Prediction>(scheme.context(c)));
      for (int channel = 0; channel < count(scheme.mesh().cluster(c).channels); ++channel) {
        for (const int parity : {0, 1}) move_out({c, Data::border_hulls, parity, channel});
        move_out({c, Data::verdicts, 0, channel});
      }
    }
  }

  void sweep(const Codelet& codelet, const Step& step, const std::optional<Step>& predicted) {
    for (int c = 0; c < scheme_.clusters(); ++c) {
      const Task task{c, step, predicted};
      std::vector<void*> buffers;
      std::map<DataId, std::string> only_read;
      for (const Access& access : accesses_of(scheme_, codelet, task)) {
        Buffer& array = arrays_.at(access.id);
        buffers.push_back(array.data());
        if (access.overwrites) std::memset(array.data(), 0xff, array.bytes());
        if (!access.modifies) only_read[access.id] = bytes_of(access.id);
      }
      codelet.run(scheme_.context(c), task, buffers);
      for (const auto& [id, before] : only_read)
        EXPECT_TRUE(bytes_of(id) == before) << codelet.name;
    }
  }

  std::uint64_t checksum() {
    for (const auto& [id, array] : arrays_) {
      const std::span<std::byte> own = scheme_.memory(id);
      std::copy_n(reinterpret_cast<const std::byte*>(array.data()), own.size(), own.begin());
    }
    return scheme_.checksum();
  }

 private:
  void move_out(const DataId& id) {
    const std::span<std::byte> own = scheme_.memory(id);
    if (own.empty()) return;
    std::memcpy(arrays_[id].at_least(own.size() / sizeof(double)), own.data(), own.size());
    std::ranges::fill(own, std::byte{0xff});
  }

  std::string bytes_of(const DataId& id) {
    return {reinterpret_cast<const char*>(arrays_[id].data()), arrays_[id].bytes()};
  }

  Scheme& scheme_;
  std::map<DataId, Buffer> arrays_;
};

TEST(Codelets, EachWorksOnTheBuffersThatItDeclaresWhereverThoseAre) {
  using namespace codelets;
  using Chain = std::vector<const Codelet*>;
  for (const auto& [limiter, chain] : std::initializer_list<std::pair<const char*, Chain>>{
           {"on",
            {&solve_riemann, &integrate_face, &update, &finite_volumes, &predict, &extrapolate}},
           {"on", {&solve_riemann, &corrector, &finite_volumes, &indicate, &predictor}},
           {"on", {&check_and_predict, &limit_and_predict}},
           {"off", {&correct_and_predict}}}) {
    const Keys keys{{"mesh.cells", "6 5"},        {"scheme.degree", "2"},
                    {"scheme.limiter", limiter},  {"exact.density", "x + y < 9 ? 1 : 0.7"},
                    {"time.rule", "fixed"},       {"time.step", "0.0078125"},
                    {"run.cells_per_task", "20"}, {"time.steps", "4"}};
    const Summary expected = solve("vortex-refined", keys);
    EXPECT_EQ(expected.troubled_cells_max > 0, limiter == std::string("on"));

    const Settings settings = settings_of("vortex-refined", keys);
    const tacet::Setup setup(settings);
    Scheme scheme = setup.from_initial_data();
    Elsewhere elsewhere(scheme);
    const auto step = [](int number) { return Step{number, number / 128.0, 1 / 128.0}; };
    elsewhere.sweep(predictor, step(0), step(0));
    for (int number = 0; number < 4; ++number) {
      for (const Codelet* codelet : chain)
        elsewhere.sweep(*codelet, step(number), step(number + 1));
    }
    EXPECT_EQ(elsewhere.checksum(), expected.checksum) << chain.back()->name;
  }
}

}  // namespace
}  // namespace tacet::testing
