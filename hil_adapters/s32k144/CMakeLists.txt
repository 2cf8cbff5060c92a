# Unicorn is GPL, so nothing but cellbench-s32k144 may link this library.
pkg_check_modules(UNICORN QUIET IMPORTED_TARGET GLOBAL unicorn>=2)
if(NOT UNICORN_FOUND OR NOT TARGET emulator)
  message(STATUS "libunicorn-dev or libumockdev-dev is not installed, so cellbench-s32k144 will not be built")
  return()
endif()

cellbench_library(s32k144_model USES emulator PRIVATE PkgConfig::UNICORN)
