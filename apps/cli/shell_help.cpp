// The manual page, and the completion for bash.

#include "cli/commands.hpp"
#include "cli/shipped_cases.hpp"
#include "engines/engine.hpp"
#include "io/case/text.hpp"
#include "physics/packages.hpp"
#include "support/version.hpp"

namespace tacet {
namespace {

std::string roff(const std::string& text) {
  return "\\&" + replace_all(replace_all(replace_all(text, "\\", "\\e"), "-", "\\-"), "\n", " ");
}

std::string roff_item(const std::string& term, const std::string& meaning) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(meaning));
}

std::string long_option_of(const ShortForm& form) { return "--" + split(form.option, ',')[0]; }

// The shell breaks a word at its =, so an option may be one or two words back.
constexpr const char* completion_script = R"sh(# Completes the command tacet in bash.
_tacet() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} option=${{COMP_WORDS[COMP_CWORD - 1]}} words=""
  [[ $option == = ]] && option=${{COMP_WORDS[COMP_CWORD - 2]}}
  [[ $word == = ]] && word=""
  local keys="{keys}" files=()
  if ((COMP_CWORD == 1)); then
    words="{commands} --help --version"
  elif [[ $option == --engine || $option == --engines || $option == --run.engine ]]; then
    words="{engines}"
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{options}    esac
  elif ((COMP_CWORD == 2)); then
    words="{cases}"
    mapfile -t files < <(compgen -f -X '!*.ini' -- "$word")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  if ((${{#files[@]}} > 0)); then
    COMPREPLY+=("${{files[@]}}") # compgen -W would expand them, and run the commands in a name
    compopt -o filenames 2>/dev/null || true
  fi
  if [[ ${{COMPREPLY[0]-}} == *= ]]; then compopt -o nospace 2>/dev/null || true; fi
}}
complete -o default -F _tacet tacet
)sh";

}  // namespace

std::string manual_page(const std::vector<Command>& commands) {
  std::string text = fmt::format(
      ".TH TACET 1 \"\" \"Tacet {}\"\n.SH NAME\ntacet \\- solve hyperbolic PDEs on adaptive "
      "meshes\n"
      ".SH SYNOPSIS\n\\fBtacet\\fR \\fICOMMAND\\fR [\\fICASE\\fR] "
      "[\\fB\\-\\-\\fIsection.key\\fR=\\fIvalue\\fR ...]\n"
      ".SH DESCRIPTION\n{}\n.SH COMMANDS\n",
      version,
      roff("Tacet solves the equations of gases, plasmas and seismic waves by ADER-DG. CASE is a "
           "file, or the name of a shipped case. Any key of a case is an option too, and an empty "
           "value takes a key out. Start tacet with mpirun to use several ranks."));
  for (const Command& command : commands) {
    text += fmt::format(".SS {}\n{}\n",
                        roff(fmt::format("tacet {} {}", command.name, command.arguments)),
                        roff(command.details));
    for (const auto& [name, value, meaning] : command.options)
      text += roff_item(fmt::format("--{} {}", name, value), meaning);
  }
  text += ".SH OPTIONS\n";
  for (const ShortForm& form : short_forms) {
    const std::vector<std::string> names = split(form.option, ',');
    text += roff_item(
        fmt::format("{}--{} {}", names.size() > 1 ? "-" + names[1] + ", " : "", names[0],
                    form.value != nullptr ? form.value : ""),
        fmt::format("short for --{}={}", form.key, form.value != nullptr ? form.value : "on"));
  }
  text += ".SH KEYS\nDefaults are in parentheses.\n";
  for (const auto& [key, fallback, meaning] : keys_with(installed_packages()))
    text += roff_item(key, *fallback != '\0' ? fmt::format("{} ({})", meaning, fallback) : meaning);
  text += ".SH SHIPPED CASES\n";
  for (const ShippedCase& shipped : shipped_cases())
    text += roff_item(std::string(shipped.name), std::string(shipped.summary()));
  return text +
         ".SH EXIT STATUS\n0 when done, 2 for a bad command line or case, and 1 for a run that "
         "failed.\n"
         ".SH SEE ALSO\nThe whole manual is in share/doc/tacet, under the prefix of the "
         "installation.\n";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string keys;
  for (const ShortForm& form : short_forms) keys += long_option_of(form) + ' ';
  for (const KeyInfo& info : keys_with(installed_packages()))
    keys += fmt::format("--{}= ", info.key);
  std::string names;
  std::string options;
  for (const Command& command : commands) {
    names += std::string(command.name) + ' ';
    options += fmt::format("      {}) words=\"--help", command.name);
    for (const Command::Option& option : command.options)
      options += fmt::format(" --{}", option.name);
    options += command.takes_overrides ? " $keys\" ;;\n" : "\" ;;\n";
  }
  std::string engines;
  for (const EngineEntry& engine : all_engines()) engines += fmt::format("{} ", engine.name);
  std::string cases;
  for (const ShippedCase& shipped : shipped_cases()) cases += fmt::format("{} ", shipped.name);
  return fmt::format(completion_script, fmt::arg("keys", keys), fmt::arg("commands", names),
                     fmt::arg("engines", engines), fmt::arg("options", options),
                     fmt::arg("cases", cases));
}

}  // namespace tacet
