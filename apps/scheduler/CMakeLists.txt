cmake_minimum_required(VERSION 3.21)
project(Home LANGUAGES CXX)

find_package(PkgConfig REQUIRED)
pkg_search_module(STARPU REQUIRED IMPORTED_TARGET starpu-1.4 starpu-1.3)
find_path(TACET_INCLUDE_DIR tacet/task.h HINTS ../../include REQUIRED)

add_library(home MODULE home.cpp)
target_compile_features(home PRIVATE cxx_std_17)
target_include_directories(home PRIVATE ${TACET_INCLUDE_DIR})
target_link_libraries(home PRIVATE PkgConfig::STARPU)
