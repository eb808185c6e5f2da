// The readers of the sections of a case. Each has a source file of its own.
#pragma once

#include "io/case/reader.hpp"
#include "io/case/settings.hpp"

namespace tacet {

/// Reads what is to be solved: equation, box, boundaries, data and refinement.
void read_problem(Reader& reader, const Catalogue& catalogue, Settings& settings);

/// The point of the box at a place of the domain, its boundary included. The last coordinate may be
/// `on_surface`.
Point point_in(const Domain& domain, const Entry& entry, std::span<const double> coordinates);
/// The coordinates that a key gives, of which the last may be the word `surface`.
std::vector<double> read_coordinates(Reader& reader, const std::string& key, int dimension);

/// Fails unless a name that a user chose is safe in file names, CSV and XML.
void require_plain_name(const Entry& entry, const std::string& name);

/// The formulas are those of the states that the kinds `inflow` and `exact` prescribe.
void read_boundaries(Reader& reader, Settings& settings, const Formulas& inflow,
                     const Formulas& exact);

/// Once the box has its place in space. All ranks call this.
void read_solid_cells(Reader& reader, Domain& domain);

/// [receivers], the file of stations, and how they are sampled.
void read_receivers(Reader& reader, Settings& settings);

/// In seconds.
double read_wall_time(Reader& reader);

/// In bytes.
double read_memory(Reader& reader);

DeviceOptions read_devices(Reader& reader);

Disturbance read_disturbance(Reader& reader);

/// `run.scheduler`, its library, [policy] and [priority]. All ranks call this, as each loads the
/// library.
Scheduling read_scheduling(Reader& reader, const Catalogue& catalogue);

/// The policies that a case may name. All ranks call this.
std::vector<Policy> policies_for(const CaseFile& file, const Catalogue& catalogue);

}  // namespace tacet
