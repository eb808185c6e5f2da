#include <tacet/tacet.hpp>

int main(int argc, char** argv) { return tacet::main(argc, argv); }
