pkg_check_modules(LIBMODBUS REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(LIBLXI REQUIRED IMPORTED_TARGET liblxi libtirpc)
cellbench_library(instruments USES engine virtual_bench PRIVATE PkgConfig::LIBMODBUS Threads::Threads)
# liblxi needs libtirpc and does not say so, so the linker must keep a library that no object names.
target_include_directories(instruments PRIVATE ${LIBLXI_INCLUDE_DIRS})
target_link_libraries(instruments PRIVATE "-Wl,--push-state,--no-as-needed,-llxi,-ltirpc,--pop-state")

file(GLOB models CONFIGURE_DEPENDS models/*.yaml)
foreach(model ${models})
  cmake_path(GET model STEM name)
  string(MAKE_C_IDENTIFIER ${name} symbol)
  cellbench_embed(instruments ${symbol} ${model})
endforeach()
