#include "scheme/limiter.hpp"

#include <algorithm>

#include "scheme/faces.hpp"
#include "scheme/sources.hpp"

namespace tacet {

Limiter::Limiter(Scheme& scheme, const Step& step)
    : scheme_(scheme),
      subcells_(*scheme.method().limiter()),
      finite_volumes_(subcells_.kernels()),
      step_(step),
      troubled_(scheme.mesh().cells()) {
  const Mesh& mesh = scheme.mesh();
  const auto has_troubled = [&](int c) { return scheme.data(c).tally.troubled > 0; };
  for (int c = 0; c < scheme.clusters(); ++c) {
    for (int cell = 0; has_troubled(c) && cell < mesh.cluster(c).size(); ++cell) {
      troubled_[mesh.cluster(c).first + cell] =
          static_cast<char>(scheme.data(c).status[cell].troubled);
    }
  }
  mesh.share(troubled_);
  for (int c = 0; c < scheme.clusters(); ++c) {
    const Cluster& cluster = mesh.cluster(c);
    const auto touches_troubled = [&](const Border& border) {
      const auto involved = [&](int face) { return is_involved(cluster, cluster.faces[face]); };
      return (border.remote || has_troubled(border.peer)) &&
             std::ranges::any_of(border.faces, involved);
    };
    if (has_troubled(c) || std::ranges::any_of(cluster.borders, touches_troubled)) {
      clusters_.push_back(c);
    }
  }
}

bool Limiter::is_involved(const Cluster& cluster, const Face& face) const {
  if (troubled_[cluster.first + face.cell] != 0) return true;
  return face.kind != Face::boundary && troubled_[scheme_.mesh().beyond(cluster, face)] != 0;
}

void Limiter::select_patches(int cluster) const {
  const Cluster& links = scheme_.mesh().cluster(cluster);
  const int sides = scheme_.tree().sides();
  Patches& patches = scheme_.data(cluster).patches;
  patches.cells.clear();
  patches.faces.clear();
  patches.record_of.assign(links.slots, -1);
  int records = 0;
  const auto include = [&](int cell) {
    if (patches.record_of[cell * sides] >= 0) return;
    patches.cells.push_back(cell);
    for (int side = 0; side < sides; ++side) patches.record_of[cell * sides + side] = records++;
    for (int side = 0; side < sides; ++side) {
      const int fine = links.first_subface[cell * sides + side];
      for (int subface = 0; fine >= 0 && subface < scheme_.tree().subfaces(); ++subface) {
        patches.record_of[fine + subface] = records++;
      }
    }
  };
  for (int f = 0; f < count(links.faces); ++f) {
    const Face& face = links.faces[f];
    if (!is_involved(links, face)) continue;
    patches.faces.push_back(f);
    include(face.cell);
    if (face.kind == Face::inner) include(face.other);
  }
  const Kernels::Sizes& sizes = finite_volumes_.sizes();
  patches.before.reshape(count(patches.cells), sizes.volume);
  patches.traces.reshape(records, sizes.trace);
  patches.fluxes.reshape(records, sizes.flux);
}

double Limiter::project_halo(int cluster) const {
  select_patches(cluster);
  const Cluster& links = scheme_.mesh().cluster(cluster);
  const ClusterData& data = scheme_.data(cluster);
  const Patches& patches = data.patches;
  const int sides = scheme_.tree().sides();
  for (int patch = 0; patch < count(patches.cells); ++patch) {
    const int cell = patches.cells[patch];
    double* before = patches.before[patch];
    if (const Buffer& held = data.status[cell].subcells) {
      std::copy_n(held.data(), finite_volumes_.sizes().volume, before);
    } else {
      subcells_.project(data.previous[cell], before);
      make_physical(scheme_.physics(), finite_volumes_.basis(), before);
    }
    const CellArrays arrays{.solution = before,
                            .hull = patches.traces[patches.record_of[cell * sides]]};
    finite_volumes_.extrapolate({&arrays, 1}, nullptr);
    for (int slot = cell * sides; slot < (cell + 1) * sides; ++slot) {
      const int fine = links.first_subface[slot];
      if (fine < 0) continue;
      spread_to_subfaces(finite_volumes_, patches.traces, patches.record_of[slot],
                         patches.record_of[fine]);
    }
  }
  return subcells_.transfer_flops() * count(patches.cells);
}

void Limiter::exchange_halos() const {
  const Mesh& mesh = scheme_.mesh();
  const std::size_t size = finite_volumes_.sizes().trace;
  const auto for_each_remote_face = [&](auto body) {
    for (const auto& [rank, borders] : mesh.remote_borders()) {
      for (const auto& [c, b] : borders) {
        const Cluster& links = mesh.cluster(c);
        for (const int f : links.borders[b].faces) {
          if (is_involved(links, links.faces[f]))
            body(rank, links, links.faces[f], scheme_.data(c).patches);
        }
      }
    }
  };
  ranks::Mail mail;
  for_each_remote_face([&](int rank, const Cluster& links, const Face& face, Patches& patches) {
    mail[rank].put(std::span<const double>(patches.traces[patches.record_of[face.slot]], size));
    patches.received.reshape(links.border_faces, static_cast<int>(size));
  });
  mail = ranks::swap(std::move(mail));
  for_each_remote_face([&](int rank, const Cluster& links, const Face& face, Patches& patches) {
    const int record = links.borders[face.other].first + face.other_slot;
    mail[rank].take(std::span(patches.received[record], size));
  });
}

double Limiter::solve_finite_volumes(int cluster) const {
  const Cluster& links = scheme_.mesh().cluster(cluster);
  const Patches& patches = scheme_.data(cluster).patches;
  for (const int f : patches.faces) {
    const Face& face = links.faces[f];
    const int record = patches.record_of[face.slot];
    FaceSides sides{patches.traces[record], patches.fluxes[record]};
    if (face.kind == Face::inner) {
      sides.other = patches.traces[patches.record_of[face.other_slot]];
      sides.other_flux = patches.fluxes[patches.record_of[face.other_slot]];
    } else if (face.kind == Face::border && links.borders[face.other].remote) {
      sides.other = patches.received[links.borders[face.other].first + face.other_slot];
    } else if (face.kind == Face::border) {
      const Border& border = links.borders[face.other];
      const Patches& peer = scheme_.data(border.peer).patches;
      sides.other = peer.traces[peer.record_of[scheme_.mesh().twin(border, face.other_slot).slot]];
    }
    solve_face(scheme_, finite_volumes_, links, face, sides, nullptr, step_);
  }
  for (int patch = 0; patch < count(patches.cells); ++patch) {
    if (troubled_[links.first + patches.cells[patch]] != 0) advance_subcells(cluster, patch);
  }
  const Kernels::Flops flops = finite_volumes_.flops();
  return flops.solve_riemann * count(patches.faces) / scheme_.tree().dimension() +
         flops.integrate_face * static_cast<double>(scheme_.data(cluster).tally.troubled);
}

void Limiter::advance_subcells(int cluster, int patch) const {
  const Cluster& links = scheme_.mesh().cluster(cluster);
  ClusterData& data = scheme_.data(cluster);
  const Patches& patches = data.patches;
  const int cell = patches.cells[patch];
  const int sides = scheme_.tree().sides();
  for (int slot = cell * sides; slot < (cell + 1) * sides; ++slot) {
    const int fine = links.first_subface[slot];
    if (fine < 0) continue;
    collect_from_subfaces(finite_volumes_, patches.fluxes, patches.record_of[slot],
                          patches.record_of[fine]);
  }
  const Forcing forcing =
      point_forcing(scheme_, cluster, cell, finite_volumes_.basis(), patches.before[patch], step_);
  const CellArrays arrays{
      .solution = patches.before[patch],
      .update = data.status[cell].subcells.at_least(finite_volumes_.sizes().volume),
      .inverse_width = scheme_.tree().inverse_width(links.cells[cell].level),
      .forcing = forcing ? &forcing : nullptr};
  Prefetcher nothing_ahead;
  finite_volumes_.predict({&arrays, 1}, step_.dt, nullptr, nothing_ahead);
  finite_volumes_.integrate_face(patches.fluxes[patches.record_of[cell * sides]],
                                 patches.fluxes.stride(), arrays.inverse_width, step_.dt,
                                 arrays.update);
}

double Limiter::reconstruct(int cluster) const {
  const Cluster& links = scheme_.mesh().cluster(cluster);
  ClusterData& data = scheme_.data(cluster);
  const Patches& patches = data.patches;
  thread_local std::vector<bool> solved;
  solved.assign(links.slots, false);
  for (const int f : patches.faces) {
    solved[links.faces[f].slot] = true;
    if (links.faces[f].kind == Face::inner) solved[links.faces[f].other_slot] = true;
  }
  for (const int cell : patches.cells) {
    CellStatus& status = data.status[cell];
    if (status.troubled) {
      status.troubled = false;
      scheme_.assign(cluster, cell, data.previous[cell], status.subcells.data());
    } else {
      swap_fluxes(cluster, cell, solved);
      make_physical(scheme_.physics(), scheme_.kernels().basis(), data.solution[cell]);
      scheme_.assign(cluster, cell, data.solution[cell], nullptr);
    }
  }
  scheme_.tally(cluster);
  return subcells_.transfer_flops() * count(patches.cells);
}

/// The corrector is linear in the fluxes, so it can add the difference to the candidate.
void Limiter::swap_fluxes(int cluster, int cell, const std::vector<bool>& solved) const {
  const Cluster& links = scheme_.mesh().cluster(cluster);
  const ClusterData& data = scheme_.data(cluster);
  const Kernels& dg = scheme_.kernels();
  const int sides = scheme_.tree().sides();
  thread_local Records differences;
  differences.reshape(sides + 1, dg.sizes().flux);
  std::ranges::fill(differences.span(0, sides), 0.0);
  const auto find_difference = [&](int slot, double* difference) {
    subcells_.reconstruct_flux(data.patches.fluxes[data.patches.record_of[slot]], difference);
    for (int i = 0; i < dg.sizes().flux; ++i) difference[i] -= data.flux[slot][i];
  };
  for (int side = 0; side < sides; ++side) {
    const int slot = cell * sides + side;
    if (solved[slot]) find_difference(slot, differences[side]);
    const int fine = links.first_subface[slot];
    for (int subface = 0; fine >= 0 && subface < scheme_.tree().subfaces(); ++subface) {
      if (!solved[fine + subface]) continue;
      find_difference(fine + subface, differences[sides]);
      dg.face_basis().add_from_child(subface, differences[sides], dg.sizes().flux_fields,
                                     differences[side]);
    }
  }
  dg.integrate_face(differences[0], differences.stride(),
                    scheme_.tree().inverse_width(links.cells[cell].level), step_.dt,
                    data.solution[cell]);
}

}  // namespace tacet
