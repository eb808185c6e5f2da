cmake_minimum_required(VERSION 3.21)
project(ShallowWater CXX)

if(TACET_REPOSITORY) # build Tacet too, from a git URL or folder
  include(FetchContent)
  FetchContent_Declare(Tacet GIT_REPOSITORY ${TACET_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(Tacet)
elseif(NOT TARGET Tacet::tacet)
  find_package(Tacet REQUIRED)
endif()

add_executable(shallow-water main.cpp)
target_link_libraries(shallow-water PRIVATE Tacet::tacet)
