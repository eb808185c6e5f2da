#pragma once

#include "io/case/formula.hpp"
#include "support/range.hpp"
#include "tacet/equation.hpp"

namespace tacet {

/// What one picture shows, and on which scale.
struct Quantity {
  enum Kind { field, formula, vorticity, schlieren };

  std::string name;  ///< Fit for the name of a file.
  std::string title;
  Kind kind = field;
  std::vector<int> fields{};  ///< The one that is shown or differentiated, or the velocity.
  Formulas values{nullptr};   ///< Its inputs are all fields.
  std::optional<Range> range{};
  bool logarithmic = false;
};

struct Slice {
  int axis;  ///< Its normal.
  double place;
};

struct PictureOptions {
  enum Mesh { faint, on, off };

  std::vector<Quantity> quantities;
  std::optional<Slice> slice;
  Mesh mesh = faint;
};

/// The primitives, and then the material.
std::vector<std::string> field_names(const Description& equation);

/// The numbers of NAME_x, NAME_y and NAME_z, as far as they exist.
std::vector<int> components_of(const std::string& vector, const std::vector<std::string>& names);

/// Of the fields. Pictures may show it, and their formulas may use it.
struct NamedFormula {
  std::string name;
  std::string title;
  std::string text;
};

/// Empty if the equation has no velocity.
std::string formula_of_speed(const Description& equation);

class Reader;
struct Settings;
std::vector<NamedFormula> derived_quantities(const Settings& settings);
PictureOptions read_pictures(Reader& reader, const Settings& settings);

}  // namespace tacet
