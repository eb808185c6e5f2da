"""What the compiler says to an equation of a user's."""
import subprocess

from conftest import BUILD, ROOT

# Every member that a release has offered, in the form that its manual gave.
MEMBERS = {
    "variables": "static constexpr int variables = 4;",
    "parameters": "static constexpr int parameters = 1;",
    "shock_sensor": "static constexpr int shock_sensor = 1, heat = 1;",
    "divergence": "static constexpr int divergence_free = 0, divergence_cleaner = 3;",
    "linear": "static constexpr bool linear = false, waves_of_material = false;",
    "describe": "static tacet::Description describe() { return {.carries_tracers = false}; }",
    "flows": "static constexpr bool flows(int, int) { return true; }",
    "has_source": "bool has_source() const { return true; }",
    "flux": "S flux(const S& q, int) const { return q; }",
    "product": "S product(const S& q, const S&, int) const { return q; }",
    "source": "S source(const S& q) const { return q; }",
    "wave_speed": "auto wave_speed(const S& q, int) const { return q[0]; }",
    "to_primitive": "S to_primitive(const S& q) const { return q; }",
    "from_primitive": "S from_primitive(const S& w) const { return w; }",
    "least_positive": "auto least_positive(const S& q) const { return q[0]; }",
    "point_source": "S point_source(const S& q, std::span<const double>) const { return q; }",
    "wall": "S wall(const S& q, int) const { return q; }",
    "wall_in_flux": "S wall_in_flux(const S& q, int) const { return q; }",
    "free_surface": "S free_surface(const S& q, int) const { return q; }",
    "outflow": "S outflow(const S& q, const S&, int, double) const { return q; }",
    "sharp_flux": "S sharp_flux(const S& q, const S&, const S&, const S&, int, auto) const "
                  "{ return q; }",
    "signal_rate": "auto signal_rate(const S& q, const auto&) const { return q[0]; }",
    "source_rate": "auto source_rate(const S& q, const auto&) const { return q[0]; }",
    "resting_slope": "S resting_slope(const S& w, int) const { return w; }",
    "scale": "S scale(const S& near, const S&) const { return near; }",
    "energy_of": "auto energy_of(const S& q) const { return q[0]; }"}


def equation(name, **changes):
    members = [("template <class S> " if "const S&" in text else "") + text
               for text in (MEMBERS | changes).values()]
    return f"template <int Dim> requires(Dim == 2) struct {name} {{ {' '.join(members)} }};"


def complaints(*equations):
    """Of the compiler, about one program that has all of them."""
    source = ["#include <tacet/tacet.hpp>"]
    for i, changes in enumerate(equations):
        source += [equation(f"E{i}", **changes), f"int e{i} = tacet::main<E{i}>(0, 0);"]
    return subprocess.run(["c++", "-std=c++20", "-fsyntax-only", f"-I{ROOT / 'include'}",
                           f"-I{BUILD / 'include'}", "-xc++", "-"], input="\n".join(source),
                          text=True, capture_output=True, timeout=300).stderr


def misspelt(member, slip):
    return {member: MEMBERS[member].replace(member, slip, 1)}


def test_an_equation_with_every_member_of_the_releases_compiles_from_the_public_headers_alone():
    riemann = "S riemann(const S& q, const S&, const S&, const S&, int) const { return q; }"
    assert complaints({}, {"sharp_flux": riemann}) == ""


def test_a_misspelt_or_missing_member_is_an_error_that_names_it():
    faults = {
        "member flxu. Did you mean flux?": misspelt("flux", "flxu"),
        "member sources. Did you mean source?": misspelt("source", "sources"),
        "member leastPositive. Did you mean least_pos": misspelt("least_positive", "leastPositive"),
        "member is_linear. Did you mean linear?": misspelt("linear", "is_linear"),
        "member free_surfase. Did you mean free_surface?": misspelt("free_surface", "free_surfase"),
        "needs `wave_speed(q, axis) const`": {"wave_speed": ""},
        "needs `static constexpr int variables`": {"variables": ""},
        "needs `static tacet::Description describe()`": {"describe": ""},
        "needs `flux(q, axis)`, `product": {"flux": "", "product": "", "source": ""},
        "needs both `to_primitive(q)` and": {"from_primitive": ""},
        "needs a constructor from tacet::Constants": {"has_source": "double speed;"},
        "flux must be const": {"flux": "S flux(const S& q, int) { return q; }"},
        "source must be a template": {"source": "auto source(std::array<double, 5> q) const "
                                                "{ return q; }"}}
    said = complaints(*faults.values())
    errors = [line for line in said.splitlines() if "error: static assertion failed" in line]
    assert [fault for fault in faults if not any(fault in error for error in errors)] == []
