pkg_check_modules(LIBMODBUS REQUIRED IMPORTED_TARGET libmodbus)
# Only its header is needed here, since it is loaded on first use.
pkg_check_modules(LIBLXI REQUIRED liblxi)
cellbench_library(instruments USES engine virtual_bench PRIVATE PkgConfig::LIBMODBUS Threads::Threads ${CMAKE_DL_LIBS})

file(GLOB models CONFIGURE_DEPENDS models/*.yaml)
foreach(model ${models})
  cmake_path(GET model STEM name)
  string(MAKE_C_IDENTIFIER ${name} symbol)
  cellbench_embed(instruments ${symbol} ${model})
endforeach()
