#include <tacet/tacet.hpp>

#include "shallow_water.hpp"

int main(int argc, char** argv) { return tacet::main<ShallowWater>(argc, argv); }
