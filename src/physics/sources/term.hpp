#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"
#include "physics/sources/forcing.hpp"
#include "physics/sources/sources.hpp"
#include "physics/sources/spread.hpp"

namespace tacet {

/// Gives each cluster its `SourceForcing`.
class SourceTerm final : public Term {
 public:
  SourceTerm(const Problem& problem, const Sources& sources)
      : problem_(problem), sources_(sources) {}

  void place(const Discretisation& method, const Mesh& mesh, std::vector<int> fresh,
             const ForcingOf& forcing_of) override;

  [[nodiscard]] const char* keeps_on_cpu(const Context& context) const override {
    const auto is_own = [](const auto& forcing) {
      return dynamic_cast<const SourceForcing*>(forcing.get()) != nullptr;
    };
    return std::ranges::any_of(context.forcings, is_own) ? "sources" : nullptr;
  }

  /// Those of the places that some source is spread over. All ranks call this.
  [[nodiscard]] std::vector<int> covered(std::span<const Point> places,
                                         const Discretisation& method, const Mesh& mesh) const;

  /// Those whose displacement creeps, as the cells round a source cannot hold what it leaves. All
  /// ranks call this.
  [[nodiscard]] std::vector<int> creeping(std::span<const Point> places,
                                          const Discretisation& method, const Mesh& mesh,
                                          double end) const;

 private:
  [[nodiscard]] std::vector<SourceSpread> spreads_on(const Discretisation& method,
                                                     const Mesh& mesh) const;

  const Problem& problem_;
  const Sources& sources_;
  std::vector<std::vector<Cell>> homes_of_lists_;
};

/// The keys that the case's sources may have.
std::vector<std::string> source_keys(const CaseFile& file, const Description& equation);

/// Each becomes a list, of one source or of those in its file.
std::vector<SourceList> read_sources(Reader& reader, Settings& settings);

/// A double couple of unit moment, as xx yy zz xy xz yz with x east, y north and z up. In degrees.
std::array<double, 6> double_couple(double strike, double dip, double rake);

}  // namespace tacet
