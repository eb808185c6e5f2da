cmake_minimum_required(VERSION 3.21)
project(Tacet VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "ADER-DG for hyperbolic PDEs on adaptive meshes, as StarPU tasks or a traversal")

option(TACET_PORTABLE "Run on any processor of this architecture, not only the host's" OFF)
option(TACET_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(TACET_WERROR "Treat compiler warnings as errors" OFF)
option(TACET_QUICK "Compile fast: degrees up to 3 only, and kernels that are not flattened" OFF)
option(TACET_LARGE_UNITS "Compile in a few large units, for a build that is made only once" OFF)
set(TACET_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=. New buffers then hold NaN")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
include(tools/cmake/dependencies.cmake)
include(tools/cmake/embed.cmake)
include(tools/cmake/flags.cmake)
include(tools/cmake/slips.cmake)

add_library(tacet SHARED)
add_library(Tacet::tacet ALIAS tacet)

# The folders' sources are compiled as one translation unit, which halves the build time. Larger
# units save more on a fresh build, but make each edit slow.
function(tacet_unit name large_unit)
  if(TACET_LARGE_UNITS)
    set(name ${large_unit})
  endif()
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  target_sources(tacet PRIVATE ${sources})
  set_source_files_properties(${sources} TARGET_DIRECTORY tacet PROPERTIES UNITY_GROUP ${name})
endfunction()

include(tools/cmake/packages.cmake)
tacet_unit(numerics core src/support src/numerics)
tacet_unit(mesh core src/parallel src/mesh)
tacet_unit(methods kernels src/methods)
tacet_unit(tasks core src/pde src/state src/tasks src/adaptation)
include(tools/cmake/devices.cmake)
tacet_unit(engines core src/runtime codelets src/engines)
tacet_unit(io outer src/io)
foreach(part case output trace report)
  tacet_unit(io_${part} outer src/io/${part})
endforeach()
tacet_unit(simulation outer src/stepping src/simulation src/comparison)
tacet_unit(cli outer apps/cli)
set_target_properties(tacet PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                                       VERSION ${PROJECT_VERSION})
if(TACET_SANITIZE MATCHES "address")
  # This check puts each SIMD temporary on the stack, and the kernels take no pointer to any.
  set_source_files_properties(${PROJECT_BINARY_DIR}/CMakeFiles/tacet.dir/Unity/unity_kernels_cxx.cxx
                              PROPERTIES COMPILE_OPTIONS -fno-sanitize-address-use-after-scope)
endif()
target_include_directories(tacet PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tacet PUBLIC cxx_std_20)
target_compile_options(tacet PUBLIC "$<$<COMPILE_LANGUAGE:CXX>:${TACET_KERNEL_FLAGS}>")
target_include_directories(tacet SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR})
target_link_libraries(tacet PRIVATE $<BUILD_INTERFACE:tacet_internals>)
target_precompile_headers(tacet PRIVATE ${TACET_COMMON_HEADERS})

target_link_options(tacet PRIVATE -Wl,-Bsymbolic-functions) # calls within it need no indirection

add_subdirectory(apps)
if(TACET_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(tools/cmake/install.cmake)
