#include "io/case/sections.hpp"
#include "parallel/ranks.hpp"

namespace tacet {

void read_solid_cells(Reader& reader, Domain& domain) {
  if (!reader.has("mesh.solid")) return;
  const Entry key = reader.entry("mesh.solid");
  const Formulas formula = reader.vocabulary().compile({key});
  if (formula.uses_time()) key.fail("a solid cannot move. Remove t from the formula.");
  reader.keep(key.key, key.value);
  const Spacetree tree(domain);
  constexpr std::int64_t most_cells = 1 << 30;  // each rank looks at all
  if (tree.base_cells() > most_cells)
    key.fail("the base mesh is too large. Use fewer cells, and levels.");

  std::vector<bool> solid;
  ranks::agree([&] {
    std::vector<Point> centres(domain.cells[0]);
    std::vector<double> values(centres.size());
    for (int row = 0; row < domain.cells[1] * domain.cells[2]; ++row) {
      for (int i = 0; i < count(centres); ++i) {
        const Cell cell{0, {i, row % domain.cells[1], row / domain.cells[1]}};
        centres[i] = domain.in_space(tree.in_box(cell, {0.5, 0.5, 0.5}));
      }
      formula(centres, 0, {values.data(), 0});
      for (const double value : values) solid.push_back(std::abs(value) > 0);  // NaN is open
    }
  });
  const auto open = std::count(solid.begin(), solid.end(), false);
  if (open == 0) key.fail("this leaves no cell. Give a formula that is true only in the solid.");
  if (open == std::ssize(solid))
    return reader.doubt(key, "no base cell has its centre in this solid. Use more cells.");
  domain.solid = std::make_shared<const std::vector<bool>>(std::move(solid));
}

}  // namespace tacet
