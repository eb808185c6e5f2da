cmake_minimum_required(VERSION 3.21)
project(Schedulers LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(PkgConfig REQUIRED)
pkg_search_module(STARPU REQUIRED IMPORTED_TARGET starpu-1.4 starpu-1.3)
find_path(TACET_INCLUDE_DIR tacet/task.h HINTS ../../include REQUIRED)

# Each source file here becomes a library of its name.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_library(${name} MODULE ${source})
  target_compile_features(${name} PRIVATE cxx_std_17)
  target_include_directories(${name} PRIVATE ${TACET_INCLUDE_DIR})
  target_link_libraries(${name} PRIVATE PkgConfig::STARPU)
endforeach()
