// What a case and its present solution ask of the classes. All ranks make every call.
#pragma once

#include <string>

#include "state/scheme.hpp"
#include "stepping/step_classes.hpp"
#include "stepping/step_size.hpp"

namespace tacet {

/// In this many steps the fastest wave crosses at most one cell, and so stays within the buffer of
/// the refined cells. A case may give its own number.
int steps_to_cross(const Problem& problem, const Discretisation& method);

CellRates cell_rates_of(const Scheme& scheme, const Plan& plan = {});

/// Also reckons with what flows in now.
ClassPlan plan_local_steps(const Problem& problem, const Discretisation& method, const Mesh& mesh,
                           CellRates of_cells, const StepSizes& sizes);

/// For a case without local steps. It is empty unless they would be worth turning on.
std::string advice_on_local_steps(double saving, double time);

}  // namespace tacet
