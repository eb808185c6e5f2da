# C++ cannot list the members of a type, so a misspelt one would be taken for one that is left out.
# This writes a header that asks an equation for each likely slip of each member that it lacks.

# `v` holds SIMD vectors, `q` doubles, and `s` is a span.
set(members "flux(v, 0)" "product(v, v, 0)" "source(v)" "wave_speed(v, 0)" "to_primitive(v)"
    "from_primitive(v)" "least_positive(v)" "riemann(v, v, v, v, 0)"
    "sharp_flux(v, v, v, v, 0, 1.0)" "signal_rate(v, s)" "source_rate(v, s)" "resting_slope(v, 0)"
    "energy_of(v)" "wall(q, 0)" "wall_in_flux(q, 0)" "free_surface(q, 0)" "outflow(q, q, 0, 1.0)"
    "scale(q, q)" "point_source(q, s)" "has_source()" "flows(0, 0)" parameters linear also_in_1d
    waves_of_material shock_sensor heat divergence_free divergence_cleaner first_strain)

# One letter dropped, doubled, swapped with the next, or replaced by one of `others`. Then the
# plural, and the same words in another style.
function(slips_of name others)
  string(LENGTH ${name} length)
  string(REGEX MATCHALL "[^_]+" words ${name})
  foreach(word ${words})
    string(SUBSTRING ${word} 0 1 initial)
    string(SUBSTRING ${word} 1 -1 rest)
    string(TOUPPER ${initial} initial)
    string(APPEND capitals ${initial}${rest})
  endforeach()
  string(SUBSTRING ${name} 0 1 initial)
  string(SUBSTRING ${capitals} 1 -1 rest)
  set(found ${name}s ${name}es ${capitals} ${initial}${rest} is_${name} get_${name})
  foreach(end RANGE 1 ${length})
    math(EXPR at "${end} - 1")
    string(SUBSTRING ${name} 0 ${at} before)
    string(SUBSTRING ${name} ${at} 1 letter)
    string(SUBSTRING ${name} ${end} -1 after)
    string(REGEX REPLACE "^(.)(.*)" "\\1${letter}\\2" swapped "${after}")
    list(APPEND found ${before}${after} ${before}${letter}${letter}${after} ${before}${swapped})
    foreach(other ${others})
      list(APPEND found ${before}${other}${after})
    endforeach()
  endforeach()
  list(REMOVE_DUPLICATES found)
  list(REMOVE_ITEM found ${name})
  set(slips ${found} PARENT_SCOPE)
endfunction()

string(REGEX MATCHALL . letters abcdefghijklmnopqrstuvwxyz)
set(checks "")
foreach(member ${members})
  string(REGEX MATCH "^([a-z_]+)(.*)" _ "${member}")
  set(name ${CMAKE_MATCH_1})
  set(call "${CMAKE_MATCH_2}")
  if(call)
    set(test "e.NAME${call}")
    string(REPLACE v q on_doubles "${call}")
    string(APPEND checks "if constexpr (!requires { fixed.${name}${call}; }) {\n"
      "static_assert(!requires { e.${name}${call}; }, \"${name} must be const or static\");\n"
      "static_assert(!requires { e.${name}${on_doubles}; } || requires { e.${name}${call}; }, "
      "\"${name} must be a template that takes SIMD vectors as well as doubles\");\n")
    slips_of(${name} "${letters}")
  else()
    set(test "typename std::integral_constant<long, E::NAME>")
    string(APPEND checks "if constexpr (!requires { E::${name}; }) {\n")
    slips_of(${name} "") # an equation may well name a variable `head`
  endif()
  foreach(slip ${slips})
    string(REPLACE NAME ${slip} probe "${test}")
    string(APPEND checks "static_assert(!requires { ${probe}; }, "
                         "\"the equation has a member ${slip}. Did you mean ${name}?\");\n")
  endforeach()
  string(APPEND checks "}\n")
endforeach()

file(CONFIGURE OUTPUT include/tacet/detail/slips.hpp @ONLY CONTENT [=[
// Made by slips.cmake.
#pragma once
#include <span>
#include <type_traits>
namespace tacet {
template <class E, class Q, class V>
void refuse_slips([[maybe_unused]] E& e, [[maybe_unused]] const E& fixed, [[maybe_unused]] const Q& q,
                  [[maybe_unused]] const V& v, [[maybe_unused]] std::span<const double> s) {
#ifndef __clang_analyzer__
@checks@#endif
}
}
]=])
