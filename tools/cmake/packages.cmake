# Compiles each package into the library, and lists them for `installed_packages`.

set(TACET_PACKAGES "" CACHE STRING
    "Names in src/physics, or folders elsewhere, in place of src/physics/packages.txt")
set(tacet_packages ${TACET_PACKAGES})
if(NOT tacet_packages)
  file(STRINGS src/physics/packages.txt tacet_packages)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/physics/packages.txt)
endif()

set(declarations "")
set(makers "")
foreach(package ${tacet_packages})
  get_filename_component(folder ${package} ABSOLUTE BASE_DIR ${PROJECT_SOURCE_DIR}/src/physics)
  get_filename_component(name ${folder} NAME)
  if(NOT EXISTS ${folder}/package.cpp OR NOT name MATCHES "^[a-z][a-z0-9_]*$")
    message(FATAL_ERROR "${folder} is no package. Give a folder that has a package.cpp and a name "
                        "of small letters, digits and _, or take it out of the list.")
  endif()
  tacet_unit(package_${name} kernels ${folder})
  string(APPEND declarations "std::unique_ptr<Package> ${name}_package();\n")
  string(APPEND makers "${name}_package, ")
endforeach()

file(CONFIGURE OUTPUT generated/packages.cpp @ONLY CONTENT [[
#include "physics/packages.hpp"
namespace tacet {
@declarations@
std::vector<MakePackage> installed_packages() { return {@makers@}; }
}
]])
target_sources(tacet PRIVATE ${PROJECT_BINARY_DIR}/generated/packages.cpp)
