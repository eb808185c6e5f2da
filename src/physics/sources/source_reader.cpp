#include "physics/sources/term.hpp"

#include <numbers>
#include <numeric>
#include <set>

#include "io/case/sections.hpp"
#include "io/case/sheet.hpp"
#include "io/case/text.hpp"
#include "io/case/units.hpp"

namespace tacet {
namespace {

const std::vector<std::string> angle_names{"strike", "dip", "rake"};

std::set<std::string> source_names(const CaseFile& file) {
  std::set<std::string> sources;
  for (const Entry& entry : file.section("source")) {
    const std::size_t dot = entry.name().rfind('.');
    if (dot == std::string::npos)
      entry.fail("a source needs a name. Put its keys under [source.NAME].");
    sources.insert(entry.name().substr(0, dot));
  }
  return sources;
}

bool has_moment(const Description& equation) {
  return std::ranges::count(equation.point_source, "moment", &Constant::name) > 0;
}

/// Every number of a source has a name. A column of that name gives it, or else the case.
class SourceReader {
 public:
  SourceReader(Reader& reader, Settings& settings, const std::string& name)
      : reader_(reader),
        settings_(settings),
        domain_(settings.problem.domain),
        section_("source." + name + '.'),
        anchor_(reader.entry(section_ + (reader.has(section_ + "file") ? "file" : "position"))) {
    require_plain_name(anchor_, name);
    if (!reader.has(section_ + "file")) return;
    const std::filesystem::path path = reader.file().path_of(anchor_);
    ranks::agree([&] { sheet_.emplace(anchor_, path, false, true); });
    reader.keep(anchor_.key, path.string());
  }

  SourceList read() {
    const std::vector<std::string> axes{"x", "y", "z"};
    add("position", {axes.begin(), axes.begin() + domain_.dimension});
    if (is_given("delay")) add("delay", {"delay"});
    const int first_strength = count(numbers_);
    add_strength();
    check_columns();
    SourceList list;
    for (int row = 0; row < (sheet_ ? sheet_->rows() : 1); ++row) {
      const Entry place = sheet_ ? sheet_->place(row) : anchor_;
      std::vector<double> values;
      for (const Number& number : numbers_)
        values.push_back(number.column ? sheet_->number(row, *number.column) : number.usual);
      if (std::count(values.begin() + domain_.dimension, values.end(), on_surface) > 0)
        place.fail("only the last coordinate may be surface. Give a number.");
      list.positions.push_back(point_in(domain_, place, values));
      list.delays.push_back(first_strength > domain_.dimension ? values[domain_.dimension] : 0);
      if (list.delays.back() < 0) {
        (reader_.has(section_ + "delay") ? reader_.entry(section_ + "delay") : place)
            .fail("runs start at t = 0. Give a delay of 0 or more.");
      }
      if (has_angles_) replace_angles(place, values);
      list.strengths.insert(list.strengths.end(), values.begin() + first_strength, values.end());
    }
    read_time_function(list);
    if (sheet_) note_file(list);
    return list;
  }

 private:
  struct Number {
    std::string name;
    std::optional<int> column;
    double usual;
  };

  [[nodiscard]] bool is_given(const std::string& name) const {
    return reader_.has(section_ + name) || (sheet_ && sheet_->column(name));
  }

  /// Returns whether the case or the file gives any of them.
  bool add(const std::string& key, const std::vector<std::string>& names,
           std::vector<double> usual = {}) {
    usual.resize(names.size());
    const bool in_case = reader_.has(section_ + key);
    if (in_case || !sheet_)
      usual = key == "position" ? read_coordinates(reader_, section_ + key, count(names))
                                : reader_.numbers(section_ + key, usual);
    bool in_file = false;
    for (int i = 0; i < count(names); ++i) {
      numbers_.push_back({names[i], sheet_ ? sheet_->column(names[i]) : std::nullopt, usual[i]});
      in_file = in_file || numbers_.back().column;
      if (key == "position" && !in_case && !numbers_.back().column)
        sheet_->fail(
            fmt::format("it has no column {}. Give it a header that names its columns.", names[i]));
    }
    if (in_case && in_file)
      reader_.entry(section_ + key).fail("the file gives this too. Remove one of the two.");
    return in_case || in_file;
  }

  [[nodiscard]] std::vector<std::string> component_names(const Constant& key) const {
    const int size = count(key.defaults);
    if (size == 1) return {key.name};
    if (key.name == "moment" && size == 3) return {"moment_xx", "moment_yy", "moment_xy"};
    if (key.name == "moment" && size == 6)
      return {"moment_xx", "moment_yy", "moment_zz", "moment_xy", "moment_xz", "moment_yz"};
    if (key.name == "force") return with_components({}, key.name, size);
    std::vector<std::string> names;
    for (int i = 1; i <= size; ++i) names.push_back(fmt::format("{}_{}", key.name, i));
    return names;
  }

  void add_strength() {
    const Description& equation = settings_.physics->names();
    has_angles_ = has_moment(equation) && std::ranges::any_of(angle_names, [&](const auto& name) {
                    return is_given(name);
                  });
    bool has_strength = has_angles_;
    std::vector<std::string> keys;
    for (const Constant& key : equation.point_source) {
      keys.push_back(key.name);
      if (!has_angles_ || key.name != "moment")
        has_strength |= add(key.name, component_names(key), key.defaults);
    }
    if (!has_strength)
      anchor_.fail(fmt::format("the source has no strength. Add {}.", fmt::join(keys, " or ")));
    if (!has_angles_) return;
    if (domain_.dimension < 3)
      anchor_.fail("strike, dip and rake need three dimensions. Give the moment as xx yy xy.");
    for (const std::string name : {"strike", "dip", "rake", "moment"}) {
      if (!is_given(name))
        anchor_.fail("a fault needs its strike, dip, rake and moment. Add the " + name + '.');
      add(name, {name});
    }
  }

  static void replace_angles(const Entry& place, std::vector<double>& values) {
    const auto given = std::span(values).last(4);
    if (given[1] < 0 || given[1] > 90)
      place.fail(fmt::format("the dip is {:g}. Give degrees from 0 to 90.", given[1]));
    const double moment = given[3];
    const std::array<double, 6> tensor = double_couple(given[0], given[1], given[2]);
    values.resize(values.size() - 4);
    for (const double entry : tensor) values.push_back(moment * entry);
  }

  /// A misspelt column would leave its number at 0.
  void check_columns() const {
    std::vector<std::string> names{"delay"};
    for (const Number& number : numbers_) {
      if (number.name != "delay") names.push_back(number.name);
    }
    for (const std::string& column : sheet_ ? sheet_->header() : std::vector<std::string>()) {
      if (std::ranges::count(names, column) == 0 && !column.empty()) {
        sheet_->fail(fmt::format("a source has no use for the column {}. {}", in_quotes(column),
                                 suggestion(column, names)));
      }
    }
  }

  void read_time_function(SourceList& list) {
    const Entry function = reader_.entry(section_ + "time_function");
    const Formulas formula = reader_.vocabulary().compile({function});
    if (sheet_ && formula.uses_space())
      function.fail("the sources of a file share one function. Remove x, y and z, and use delays.");
    reader_.keep(function.key, function.value);
    list.origin = function.place();
    list.time_function = [formula, x = domain_.in_space(list.positions[0])](double time) {
      return time < 0 ? 0 : formula.scalar(x, time);
    };
  }

  void note_file(const SourceList& list) {
    std::vector<int> columns(sheet_->columns());
    std::iota(columns.begin(), columns.end(), 0);
    doubt_units(reader_, anchor_, sheet_->in_scaled_units(columns));
    Hash hash;
    for (const Point& position : list.positions) hash.add(position);
    settings_.files.push_back({anchor_.key, hash.add(list.delays).add(list.strengths).value(),
                               8.0 * count(list.delays) * (4 + list.components())});
  }

  Reader& reader_;
  Settings& settings_;
  const Domain& domain_;
  std::string section_;
  Entry anchor_;
  std::optional<Sheet> sheet_;
  std::vector<Number> numbers_;
  bool has_angles_ = false;
};

}  // namespace

std::array<double, 6> double_couple(double strike, double dip, double rake) {
  // Exactly 0 at right angles, as a component that is 0 costs nothing.
  const auto sine = [](double degrees) {
    return std::fmod(degrees, 180) == 0 ? 0 : std::sin(degrees * std::numbers::pi / 180);
  };
  const auto cosine = [&](double degrees) { return sine(degrees + 90); };
  const Point along{sine(strike), cosine(strike), 0};
  const Point up_dip{-cosine(dip) * cosine(strike), cosine(dip) * sine(strike), sine(dip)};
  const Point normal{sine(dip) * cosine(strike), -sine(dip) * sine(strike), cosine(dip)};
  const auto slip = [&](int i) { return cosine(rake) * along[i] + sine(rake) * up_dip[i]; };
  const auto entry = [&](int i, int j) { return slip(i) * normal[j] + slip(j) * normal[i]; };
  return {entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(0, 2), entry(1, 2)};
}

std::vector<std::string> source_keys(const CaseFile& file, const Description& equation) {
  std::vector<std::string> names{"position", "time_function", "delay", "file"};
  for (const Constant& key : equation.point_source) names.push_back(key.name);
  if (has_moment(equation)) names.insert(names.end(), angle_names.begin(), angle_names.end());
  std::vector<std::string> keys;
  for (const std::string& source : source_names(file)) {
    for (const std::string& name : names) keys.push_back(fmt::format("source.{}.{}", source, name));
  }
  return keys;
}

std::vector<SourceList> read_sources(Reader& reader, Settings& settings) {
  std::vector<SourceList> lists;
  for (const std::string& name : source_names(reader.file()))
    lists.push_back(SourceReader(reader, settings, name).read());
  return lists;
}

}  // namespace tacet
