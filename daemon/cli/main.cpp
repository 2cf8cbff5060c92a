#include "daemon/cli/command.hpp"

int main(int argc, char** argv) { return cellbench::cli::dispatch(cellbench::cli::program(), argc, argv); }
