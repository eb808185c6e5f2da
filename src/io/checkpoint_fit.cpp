// What a restart may change.

#include "io/case/formula_text.hpp"
#include "io/case/package.hpp"
#include "io/case/text.hpp"
#include "io/checkpoint.hpp"

namespace tacet {
namespace {

std::vector<Binding> bindings_of(const Settings& settings, Binding::Kind kind) {
  std::vector<Binding> found;
  if (kind == Binding::presence) found.push_back({kind, "mesh.solid", "add or remove solids"});
  if (kind == Binding::formula && settings.problem.domain.solid)
    found.push_back({kind, "mesh.solid", "the solids"});
  for (const auto& package : settings.packages) {
    for (const Binding& binding : package->bindings(settings)) {
      if (binding.kind == kind) found.push_back(binding);
    }
  }
  return found;
}

/// Whether a value says what the stored numbers mean.
bool is_binding(const Entry& entry, const Settings& settings) {
  const auto binds = [&](const Binding& binding) { return entry.key.starts_with(binding.key); };
  const auto offers = [&](const auto& package) {
    return std::ranges::any_of(package->kinds_of_side(), [&](const SideKind& side) {
      return side.is_whole && side.name == entry.value;
    });
  };
  if (entry.section() == "boundary")
    return entry.value == "periodic" || std::ranges::any_of(settings.packages, offers);
  return entry.section() == "equation" || entry.section() == "mesh" ||
         entry.key == "scheme.method" ||
         std::ranges::any_of(bindings_of(settings, Binding::value), binds);
}

bool differs(const Entry& is, const Entry* was) {
  if (was == nullptr) return true;
  if (is.section() == "data") return Path(was->value).filename() != Path(is.value).filename();
  return replace_all(was->value, " ", "") != replace_all(is.value, " ", "");
}

/// The entry by which the formulas whose keys have this start differ from the stored ones: one of
/// their own, or one that they use.
const Entry* change_among(const std::string& start, const Settings& settings,
                          const CaseFile& stored) {
  std::vector<const Entry*> reached;
  std::multimap<std::string, const Entry*> unreached;
  for (const Entry& entry : settings.resolved) {
    if (entry.key.starts_with(start)) reached.push_back(&entry);
    if (entry.section() == "define" || entry.section() == "data")
      unreached.emplace(lower_case(entry.name()), &entry);
  }
  for (int i = 0; i < count(reached); ++i) {
    const Entry& is = *reached[i];
    if (differs(is, stored.find(is.key))) return &is;
    if (is.section() == "data") continue;
    for (const std::string& word : words_in(is.value)) {
      while (const auto used = unreached.extract(word)) reached.push_back(used.mapped());
    }
  }
  return nullptr;
}

/// Some formulas are read again in every step, and must agree with the stored solution.
void require_same_formulas(const Settings& settings, const CaseFile& stored) {
  for (const Binding& binding : bindings_of(settings, Binding::formula)) {
    if (const Entry* change = change_among(binding.key, settings, stored)) {
      change->fail(fmt::format(
          "this changes {}. Restart with the value of the first run, or from the beginning.",
          binding.what));
    }
  }
}

}  // namespace

/// A file of another name is meant to differ.
void Checkpoint::require_same_files(const Settings& settings, const CaseFile& stored) const {
  for (const InputFile& file : settings.files) {
    const Entry* was = stored.find(file.key);
    const Entry& is = *settings.find(file.key);
    if (was == nullptr || Path(was->value).filename() != Path(is.value).filename() ||
        has_fingerprint(file))
      continue;
    const bool may_differ =
        is.section() != "data" || bindings_of(settings, Binding::formula).empty();
    is.fail(fmt::format(
        "{} has changed since the checkpoint was written. Restore it, or start from the "
        "beginning.{}",
        is.value, may_differ ? " To go on with the new values, give the file another name." : ""));
  }
}

/// The file of a moved receiver would join two places.
void Checkpoint::require_same_receivers(const Settings& settings, const CaseFile& stored) const {
  for (const Receiver& receiver : settings.output.receivers) {
    const std::string key = "receivers." + receiver.name;
    const Entry* is = settings.find(key);
    const Entry* was = stored.find(key);
    const bool has_moved = fingerprints_.contains(key)
                               ? !has_fingerprint(as_input(receiver))
                               : is != nullptr && was != nullptr && is->value != was->value;
    const Path folder = settings.output.directory / "receivers";
    const std::string file = receiver.name + ".csv";
    if (!has_moved || !(exists(folder / file) || exists(folder / "steps" / file))) continue;
    (is != nullptr ? is : settings.find("output.stations"))
        ->fail(fmt::format("{} was elsewhere in the first run, whose rows are in its file. Give it "
                           "another name, or choose a new folder with -o.",
                           receiver.name));
  }
}

SchemeOptions Checkpoint::scheme_for(const Settings& settings) const {
  SchemeOptions scheme = settings.scheme;
  const SubcellCounts counts(scheme.ader.degree);
  if (settings.find("limiter.subcells")->value == "auto" && per_axis_ == scheme.ader.degree + 1 &&
      counts.least() <= subcells_ && subcells_ <= counts.most())
    scheme.subcells = static_cast<int>(subcells_);
  return scheme;
}

void Checkpoint::require_fit(const Settings& settings) const {
  const CaseFile stored = stored_case();
  require_same_files(settings, stored);
  require_same_receivers(settings, stored);
  const std::vector<Binding> lists = bindings_of(settings, Binding::list);
  for (const Binding& list : lists) {
    const Entry* was = stored.find(list.key);
    const Entry* is = settings.find(list.key);
    if (was == nullptr || (is != nullptr && (is->value + ' ').starts_with(was->value + ' ')))
      continue;
    throw InputError(
        fmt::format("{}: a restart cannot {}. Let {} begin with {}, or start from the beginning.",
                    path_.string(), list.what, list.key, in_quotes(was->value)));
  }
  for (const Entry& was : stored.entries()) {
    const Entry* is = settings.find(was.key);
    if (is == nullptr || is->value == was.value ||
        std::ranges::count(lists, was.key, &Binding::key) > 0)
      continue;
    if (!is_binding(was, settings) && !is_binding(*is, settings)) continue;
    is->fail(
        fmt::format("the checkpoint {} was written with {}, not {}. Restart with that value, or "
                    "from the beginning.",
                    path_.string(), in_quotes(was.value), in_quotes(is->value)));
  }
  for (const Binding& binding : bindings_of(settings, Binding::presence)) {
    if ((stored.find(binding.key) == nullptr) == (settings.find(binding.key) == nullptr)) continue;
    throw InputError(
        fmt::format("{}: a restart cannot {}. Leave {} as it was, or start from the beginning.",
                    path_.string(), binding.what, binding.key));
  }
  require_same_formulas(settings, stored);
  const Entry* interval = stored.find("output.sample_interval");
  if ((interval != nullptr && interval->value != "off") != (settings.output.sample_interval > 0) &&
      std::filesystem::exists(settings.output.directory / "receivers")) {
    throw InputError(path_.string() +
                     ": output.sample_interval cannot be turned on or off for the receivers' files "
                     "of the first run. Leave it as it was, or choose a new folder with -o.");
  }
  if (limited_cells_ > 0 && !settings.scheme.limiter) {
    settings.find("scheme.limiter")
        ->fail("the checkpoint has troubled cells. Leave the limiter on.");
  }
}

bool Checkpoint::asks_other_refinement(const Settings& settings) const {
  const CaseFile stored = stored_case();
  return std::ranges::any_of(std::array{"refine.levels", "refine.region"}, [&](const char* key) {
    return settings.find(key) == nullptr ? stored.find(key) != nullptr
                                         : change_among(key, settings, stored) != nullptr;
  });
}

bool Checkpoint::is_converted_for(const Settings& settings) const {
  return asks_other_refinement(settings) ||
         change_among("scheme.degree", settings, stored_case()) != nullptr ||
         count(history_.initial_totals) != settings.physics->variables();
}

std::optional<std::string> Checkpoint::doubt_about(const Settings& settings) const {
  const Entry* change = change_among("material.", settings, stored_case());
  if (change == nullptr) return std::nullopt;
  return fmt::format(
      "{} differs from the first run, but the material comes from the checkpoint. Only cells that "
      "adapt take the new one. To change the material, start from the beginning.",
      change->key);
}

}  // namespace tacet
