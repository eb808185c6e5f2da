# Everything that Tacet's own code builds on, as the target tacet_internals.

find_package(PkgConfig REQUIRED)
pkg_search_module(STARPU REQUIRED IMPORTED_TARGET starpumpi-1.4 starpumpi-1.3)
pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(HDF5 1.10.2 REQUIRED COMPONENTS C)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED) # Debian's CMake package for it needs xtl
find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(GIF 5.1 REQUIRED)

add_library(tacet_internals INTERFACE)
target_include_directories(tacet_internals INTERFACE src apps)
target_include_directories(tacet_internals SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_compile_definitions(tacet_internals INTERFACE
  TACET_VERSION="${PROJECT_VERSION}"
  TACET_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
target_link_libraries(tacet_internals INTERFACE
  PkgConfig::STARPU PkgConfig::HWLOC PkgConfig::MUPARSER PkgConfig::CAIRO MPI::MPI_CXX
  OpenMP::OpenMP_CXX ${HDF5_C_LIBRARIES} Boost::program_options Eigen3::Eigen fmt::fmt
  nlohmann_json::nlohmann_json ZLIB::ZLIB PNG::PNG GIF::GIF ${CMAKE_DL_LIBS})
