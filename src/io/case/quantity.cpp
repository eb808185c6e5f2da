#include "io/case/quantity.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/text.hpp"

namespace tacet {
namespace {

int number_of(const std::string& name, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, plain_name(name), plain_name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

/// A formula may use the derived quantities too, unless the case has taken their names.
std::string written_out(std::string formula, Reader& reader, const Settings& settings) {
  for (const auto& [name, title, text] : derived_quantities(settings)) {
    if (!reader.has("define." + name) && !reader.has("data." + name) &&
        number_of(name, field_names(settings.physics->names())) < 0)
      formula = replace_word(formula, name, fmt::format("({})", text));
  }
  return formula;
}

Quantity quantity_of(Reader& reader, const Settings& settings, const Entry& item, int number) {
  const std::vector<std::string> fields = field_names(settings.physics->names());
  const std::string name = plain_name(item.value);
  if (const int field = number_of(name, fields); field >= 0)
    return {fields[field], fields[field], Quantity::field, {field}};
  const auto by_formula = [&](const std::string& file, const std::string& title,
                              const std::string& text) {
    return Quantity{file,
                    title,
                    Quantity::formula,
                    {},
                    reader.vocabulary().compile({{item.key, text, item.origin}}, {}, fields)};
  };
  if (!is_identifier(item.value))
    return by_formula(fmt::format("formula{}", number), item.value,
                      written_out(item.value, reader, settings));
  std::vector<std::string> known = fields;
  for (const NamedFormula& derived : derived_quantities(settings)) {
    if (known.emplace_back(derived.name) == name)
      return by_formula(name, derived.title, derived.text);
  }
  std::vector<int> velocity = components_of("velocity", fields);
  if (count(velocity) < settings.physics->dimension() || settings.physics->dimension() == 1)
    velocity.clear();
  if (name == "vorticity" && !velocity.empty()) return {name, name, Quantity::vorticity, velocity};
  if (name == "schlieren")
    return {name, "gradient of " + fields[0], Quantity::schlieren, {0}, Formulas(nullptr), {},
            true};
  if (reader.has("define." + item.value)) return by_formula(item.value, item.value, item.value);
  if (!velocity.empty()) known.emplace_back("vorticity");
  known.emplace_back("schlieren");
  item.fail(fmt::format("unknown name {}. {}", in_quotes(item.value), suggestion(name, known)));
}

std::vector<Entry> items_at(const Entry& list) {
  std::vector<Entry> items;
  for (const std::string& item : split_outside(list.value, ',')) {
    items.push_back({list.key, trimmed(item), list.origin});
    if (items.back().value.empty()) list.fail("an item is empty. Separate them by single commas.");
  }
  return items;
}

/// Names with only blanks between them cannot be a formula, so they are a list too.
std::vector<Entry> pictures_in(const Entry& list) {
  const auto is_name = [](const std::string& word) {
    return is_identifier(word) && lower_case(word) != "and" && lower_case(word) != "or";
  };
  std::vector<Entry> pictures;
  for (const Entry& item : items_at(list)) {
    std::vector<std::string> words = split(item.value, ' ');
    std::erase(words, "");
    if (!std::ranges::all_of(words, is_name)) words = {item.value};
    for (const std::string& word : words) pictures.push_back({item.key, word, item.origin});
  }
  return pictures;
}

/// Calls `take` for each picture that a key has a value for. One value holds for all.
template <class Take>
void for_each_picture(Reader& reader, const std::string& key, std::vector<Quantity>& quantities,
                      Take take) {
  if (!reader.has(key)) return;
  const Entry list = reader.entry(key);
  std::vector<Entry> items = items_at(list);
  if (key == "picture.range" && items.size() == 2 && list_items(list).size() == 2 &&
      lower_case(items[0].value) != "auto")
    items = {list};  // "0, 1" is one range
  if (items.size() != 1 && items.size() != quantities.size()) {
    list.fail(fmt::format("there {} {}. Give one value, or one for each, with commas between them.",
                          quantities.size() == 1 ? "is" : "are",
                          counted(count(quantities), "picture")));
  }
  for (int i = 0; i < count(quantities); ++i) {
    const Entry& item = items[items.size() == 1 ? 0 : i];
    if (lower_case(item.value) != "auto") take(item, quantities[i]);
  }
  reader.keep(key, list.value);
}

void read_scales(Reader& reader, std::vector<Quantity>& quantities) {
  for_each_picture(reader, "picture.scale", quantities, [](const Entry& item, Quantity& quantity) {
    quantity.logarithmic = lower_case(item.value) == "log";
    if (!quantity.logarithmic && lower_case(item.value) != "linear")
      item.fail(in_quotes(item.value) + " will not do. Give linear or log.");
  });
  for_each_picture(reader, "picture.range", quantities, [&](const Entry& item, Quantity& quantity) {
    std::vector<double> ends;
    for (const std::string& end : list_items(item))
      ends.push_back(reader.vocabulary().number({item.key, end, item.origin}));
    if (ends.size() != 2 || !(ends[0] < ends[1]))
      item.fail(in_quotes(item.value) + " will not do. Give a low and a high value, such as 0 1.");
    if (quantity.logarithmic && ends[0] <= 0)
      item.fail(
          "a log scale needs positive values. Raise the low one, or set picture.scale = linear.");
    quantity.range = {ends[0], ends[1]};
  });
}

Slice read_slice(Reader& reader, const Domain& domain) {
  const Entry entry = reader.entry("picture.slice");
  const std::string text = trimmed(replace_all(entry.value, "=", " "));
  const std::size_t axis = std::string_view("xyz").find(lower_case(text)[0]);
  if (domain.dimension < 3) entry.fail("only a case in 3D has a slice. Take this key out.");
  if (axis == std::string_view::npos || text.size() < 3 || text[1] != ' ')
    entry.fail(in_quotes(entry.value) + " will not do. Give an axis and a place, such as z 0.5.");
  const double place =
      reader.vocabulary().number({entry.key, trimmed(text.substr(1)), entry.origin});
  const auto [lower, upper] = domain.bounds();
  if (place < lower[axis] || place > upper[axis]) {
    entry.fail(fmt::format("{:g} is outside the domain. Give a place from {:g} to {:g}.", place,
                           lower[axis], upper[axis]));
  }
  reader.keep(entry.key, fmt::format("{} {}", "xyz"[axis], place));
  return {static_cast<int>(axis), place};
}

}  // namespace

std::vector<std::string> field_names(const Description& equation) {
  std::vector<std::string> names = equation.primitive;
  names.insert(names.end(), equation.material.begin(), equation.material.end());
  return names;
}

std::vector<int> components_of(const std::string& vector, const std::vector<std::string>& names) {
  std::vector<int> fields;
  for (const std::string& name : with_components({}, vector, 3)) {
    const int field = number_of(name, names);
    if (field < 0) break;
    fields.push_back(field);
  }
  return fields;
}

std::string formula_of_speed(const Description& equation) {
  std::vector<std::string> squares;
  for (const int v : components_of("velocity", equation.primitive))
    squares.push_back(equation.primitive[v] + "^2");
  return squares.empty() ? "" : fmt::format("sqrt({})", fmt::join(squares, " + "));
}

std::vector<NamedFormula> derived_quantities(const Settings& settings) {
  const Description& equation = settings.physics->names();
  std::vector<NamedFormula> all{{"speed", "speed", formula_of_speed(equation)}};
  if (all[0].text.empty()) all.clear();
  for (const auto& package : settings.packages)
    std::ranges::copy(package->quantities(equation), std::back_inserter(all));
  return all;
}

PictureOptions read_pictures(Reader& reader, const Settings& settings) {
  PictureOptions options;
  const Entry list = reader.has("output.variable")
                         ? reader.entry("output.variable")
                         : Entry{"output.variable", settings.physics->names().primitive[0], ""};
  std::vector<std::string> resolved;
  for (const Entry& item : pictures_in(list)) {
    Quantity quantity = quantity_of(reader, settings, item, count(resolved) + 1);
    if (std::ranges::count(options.quantities, quantity.name, &Quantity::name) > 0)
      list.fail(in_quotes(quantity.name) + " is there twice. Remove one.");
    resolved.push_back(quantity.kind == Quantity::field ? quantity.name : item.value);
    options.quantities.push_back(std::move(quantity));
  }
  reader.keep(list.key, fmt::format("{}", fmt::join(resolved, ", ")));
  read_scales(reader, options.quantities);
  if (reader.has("picture.slice") && !reader.is("picture.slice", "auto"))
    options.slice = read_slice(reader, settings.problem.domain);
  if (reader.has("picture.mesh") && !reader.is("picture.mesh", "auto"))
    options.mesh = reader.flag("picture.mesh") ? PictureOptions::on : PictureOptions::off;
  return options;
}

}  // namespace tacet
