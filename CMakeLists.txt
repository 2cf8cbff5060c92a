cmake_minimum_required(VERSION 3.25)
project(cellbench VERSION 0.1.0 LANGUAGES C CXX)

option(CELLBENCH_TESTS "Build the tests" OFF)
option(CELLBENCH_SANITIZE "Build with ASan and UBSan" OFF)
option(CELLBENCH_SANITIZE_THREADS "Build with TSan" OFF)
option(CELLBENCH_PRECOMPILE "Precompile library headers for the tests, and for all of a Debug build" OFF)
option(CELLBENCH_FUZZ "Build the fuzz targets with libFuzzer; needs Clang" OFF)
option(CELLBENCH_WERROR "Treat warnings as errors" OFF)

include(GNUInstallDirs)
include(packaging/cmake/Toolchain.cmake)
include(packaging/cmake/Libraries.cmake)
include(packaging/cmake/Precompile.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_library(BEARSSL_LIBRARY bearssl REQUIRED)

cellbench_add_folders(firmware_stubs/core hil_adapters/* reports daemon/* daemon/cli/*)

# What ships. The emulators are built only where their libraries are installed.
add_custom_target(programs)
foreach(program cellbench cellbench-emulate cellbench-s32k144)
  if(TARGET ${program})
    add_dependencies(programs ${program})
  endif()
endforeach()

include(packaging/cmake/Install.cmake)

if(CELLBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(CELLBENCH_PRECOMPILE)
  cellbench_precompile()
endif()
