// From an equation's C++ to its device code.
#include "devices/recording.hpp"

#include <gmock/gmock.h>

#include "tacet/detail/symbolic.hpp"

namespace tacet {
namespace {

enum class Style { plain, exponential, branching };

template <Style Its>
struct Traffic {
  static constexpr int variables = 1;

  template <class State>
  [[nodiscard]] State flux(const State& q, int /*axis*/) const {
    using Real = typename State::value_type;
    if constexpr (Its == Style::exponential) return {exp(q[0])};
    if constexpr (Its == Style::branching) return {any(q[0] > 1.0) ? q[0] : q[0] * q[0]};
    return {select(q[0] > 1.0, Real(0.0), q[0] * (0.1 - q[0]))};
  }
  template <class State>
  [[nodiscard]] auto wave_speed(const State& q, int /*axis*/) const {
    return abs(q[0]);
  }
};

template <Style Its>
std::string flux_of() {
  const SymbolicPhysicsOf<Traffic<Its>, 2> physics{Pde<Traffic<Its>, 2>(Constants())};
  return record({"flux", {{"q", 1}}, [&](const Pointwise::Arrays& in, int) {
                   return physics.flux(in[0], 0);
                 }});
}

TEST(Recording, KeepsEachOperationAndEachBitOfAConstant) {
  EXPECT_THAT(
      flux_of<Style::plain>(),
      ::testing::AllOf(::testing::HasSubstr(" = 0.1;"), ::testing::ContainsRegex("t. \\* t."),
                       ::testing::ContainsRegex("t. \\? t. : t.")));
  for (const double value : {1.0 / 3, 1e-300, 5e-324, -0.0, 1e22, 2.0}) {
    EXPECT_EQ(std::bit_cast<std::uint64_t>(std::strtod(literal(value).c_str(), nullptr)),
              std::bit_cast<std::uint64_t>(value));
    EXPECT_THAT(literal(value), ::testing::HasSubstr("."));
  }
}

TEST(Recording, NamesWhatADeviceCannotFollow) {
  const auto is_refused_for = [](const char* cause) {
    return ::testing::ThrowsMessage<NotRecordable>(::testing::HasSubstr(cause));
  };
  EXPECT_THAT(flux_of<Style::exponential>,
              is_refused_for("flux uses a function that devices lack"));
  EXPECT_THAT(flux_of<Style::branching>, is_refused_for("flux looks at the lanes"));
}

struct OnlyForVectors : Traffic<Style::plain> {
  [[nodiscard]] static simd::Real least_positive(const std::array<simd::Real, 1>& q) {
    return q[0];
  }
};
struct OptedOut : Traffic<Style::plain> {
  static constexpr bool cpu_only = true;
};

TEST(Recording, LeavesOutAnEquationThatWouldLoseAMember) {
  EXPECT_TRUE(takes_symbols<Traffic<Style::plain>>());
  EXPECT_FALSE(takes_symbols<OnlyForVectors>());
  EXPECT_FALSE(takes_symbols<OptedOut>());
}

}  // namespace
}  // namespace tacet
