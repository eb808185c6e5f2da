#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "mesh/refinement.hpp"
#include "parallel/threads.hpp"

namespace tacet::testing {
namespace {

std::vector<Cell> leaves_of(const Mesh& mesh) {
  std::vector<Cell> leaves;
  for (const Cluster& cluster : mesh.clusters())
    leaves.insert(leaves.end(), cluster.cells.begin(), cluster.cells.end());
  return leaves;
}

Mesh base_mesh(const Domain& domain, int cluster_size) {
  const Spacetree tree(domain);
  return {tree, tree.base_cells(0, tree.base_cells()), [=](int) { return cluster_size; }};
}

/// Every slot that meets a neighbour is in one face, whose two cells touch and differ by a level at
/// most.
void expect_sound(const Mesh& mesh) {
  const Spacetree& tree = mesh.tree();
  const std::vector<Cell> leaves = leaves_of(mesh);
  double volume = 0;
  for (int i = 0; i < count(leaves); ++i) {
    volume += tree.volume(leaves[i].level);
    EXPECT_TRUE(i == 0 || tree.last_key(leaves[i - 1]) < tree.key(leaves[i]));
  }
  EXPECT_NEAR(volume, 1, 1e-10);
  for (const Cluster& cluster : mesh.clusters()) {
    std::vector<int> uses(cluster.slots);
    for (int slot = 0; slot < count(cluster.first_subface); ++slot)
      uses[slot] = cluster.first_subface[slot] >= 0 ? 1 : 0;
    for (const Face& face : cluster.faces) {
      ++uses[face.slot];
      if (face.kind == Face::inner) ++uses[face.other_slot];
      if (face.kind == Face::boundary) continue;
      const Cell own = cluster.cells[face.cell];
      const Cell other = leaves[mesh.beyond(cluster, face)];
      ASSERT_LE(std::abs(own.level - other.level), 1);
      const Cell reached = own.level >= other.level ? *tree.beyond(own, face.side)
                                                    : *tree.beyond(other, opposite(face.side));
      EXPECT_EQ(own.level == other.level ? reached : reached.parent(),
                own.level >= other.level ? other : own);
    }
    EXPECT_EQ(std::ranges::count(uses, 1), cluster.slots);
  }
}

TEST(Mesh, ThePeanoCurveNeverJumps) {
  for (const Domain& domain : {Domain{2, {27, 27, 1}}, Domain{3, {9, 9, 9}}}) {
    const std::vector<Cell> cells = leaves_of(base_mesh(domain, 100));
    ASSERT_EQ(cells.size(), 729U);
    for (int i = 1; i < count(cells); ++i) {
      int steps = 0;
      for (int axis = 0; axis < 3; ++axis)
        steps += std::abs(cells[i].at[axis] - cells[i - 1].at[axis]);
      EXPECT_EQ(steps, 1) << "after cell " << i - 1;
    }
  }
}

TEST(Mesh, AStretchOfTheCurveIsFoundWithoutTheRest) {
  const Spacetree small(Domain{3, {5, 1, 11}});
  const std::vector<Cell> all = small.base_cells(0, 55);
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), 55U);
  EXPECT_EQ(small.base_cells(17, 40), std::vector(all.begin() + 17, all.begin() + 40));
  const Spacetree vast(Domain{3, {100'000, 100'000, 100'000}});
  EXPECT_EQ(vast.base_cells(vast.base_cells() / 2, vast.base_cells() / 2 + 3).size(), 3U);
}

TEST(Mesh, RandomRefinementStaysBalancedAndLinked) {
  std::mt19937 random(11);
  for (int trial = 0; trial < 24; ++trial) {
    Domain domain{.dimension = 2 + trial % 2, .levels = trial % 2 == 0 ? 3 : 2};
    Point spot{};
    for (int axis = 0; axis < domain.dimension; ++axis) {
      domain.cells[axis] = 1 + static_cast<int>(random() % 4);
      domain.periodic[axis] = random() % 2 == 0;
      spot[axis] = std::uniform_real_distribution(0.0, 1.0)(random);
    }
    Mesh mesh = base_mesh(domain, 1 + static_cast<int>(random() % 40));
    const Cell target = mesh.tree().finest_at(spot);
    const auto holds_spot = [&](const Cell& cell) {
      return mesh.tree().key(cell) <= mesh.tree().key(target) &&
             mesh.tree().key(target) <= mesh.tree().last_key(cell);
    };
    refine_where(mesh, holds_spot, [](double /*cells*/) {});
    SCOPED_TRACE(trial);
    expect_sound(mesh);
    const auto leaf = mesh.leaf_at(spot);
    ASSERT_TRUE(leaf);
    EXPECT_EQ(mesh.cluster(leaf->cluster).cells[leaf->index], target);
  }
}

TEST(Mesh, SeveralWorkersBuildTheSameMeshAsOne) {
  const auto build = [](int workers) {
    const Placement placement({workers});
    const Threads threads(placement);
    Mesh mesh = base_mesh({.dimension = 3, .cells = {4, 3, 5}, .levels = 2}, 7);
    refine_where(
        mesh, [](const Cell& cell) { return cell.at[0] == cell.at[1]; }, [](double /*cells*/) {});
    expect_sound(mesh);
    return leaves_of(mesh);
  };
  const std::vector<Cell> alone = build(1);
  EXPECT_GT(alone.size(), 1000U);
  EXPECT_EQ(build(3), alone);
}

TEST(Mesh, AChangeRelinksOnlyTheClustersNextToIt) {
  Mesh mesh = base_mesh({.dimension = 2, .cells = {27, 27, 1}, .levels = 1}, 9);
  std::set<std::int64_t> serials;
  for (const Cluster& cluster : mesh.clusters()) serials.insert(cluster.serial);
  std::vector<bool> dissolved(81);
  dissolved[40] = true;
  std::vector<Cell> leaves;
  for (const Cell& cell : mesh.cluster(40).cells)
    std::ranges::copy(mesh.tree().children_in_order(cell), std::back_inserter(leaves));
  mesh.replace(dissolved, leaves);
  expect_sound(mesh);
  EXPECT_EQ(std::ranges::count_if(mesh.clusters(),
                                  [&](const Cluster& c) { return serials.contains(c.serial); }),
            81 - 5);
}

}  // namespace
}  // namespace tacet::testing
