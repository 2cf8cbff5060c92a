# Precompiled headers, which shorten the builds of the checks. They hide missing includes, which `./dev includes` finds.

# Collects the compiled targets in and below a folder.
function(cellbench_targets_below result folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  set(found "")
  foreach(target ${targets})
    get_target_property(type ${target} TYPE)
    if(type MATCHES "STATIC_LIBRARY|OBJECT_LIBRARY|EXECUTABLE")
      list(APPEND found ${target})
    endif()
  endforeach()
  foreach(child ${children})
    cellbench_targets_below(theirs ${child})
    list(APPEND found ${theirs})
  endforeach()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# cellbench_share_headers(NAME HEADERS headers... TARGETS targets...): precompiles the headers once, without optimising.
function(cellbench_share_headers name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "HEADERS;TARGETS")
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt Threads::Threads)
  target_compile_options(${name} PRIVATE -O0 -pthread "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  target_precompile_headers(${name} PRIVATE ${arg_HEADERS})
  foreach(target ${arg_TARGETS})
    target_precompile_headers(${target} REUSE_FROM ${name})
    # Some libraries ask for this option, and a header fits only the files that agree with it on that.
    target_compile_options(${target} PRIVATE -pthread)
    # A file with options of its own would not fit the header.
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
      get_source_file_property(options ${source} TARGET_DIRECTORY ${target} COMPILE_OPTIONS)
      if(options)
        set_property(SOURCE ${source} TARGET_DIRECTORY ${target} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
      endif()
    endforeach()
  endforeach()
endfunction()

# Call this last. An optimised product is left as it is, so the tests run what users build.
function(cellbench_precompile)
  set(common <algorithm> <array> <charconv> <chrono> <cmath> <deque> <filesystem> <functional> <map> <memory> <mutex>
             <optional> <set> <span> <sstream> <string> <thread> <variant> <vector> <fmt/format.h>)
  cellbench_targets_below(others ${PROJECT_SOURCE_DIR})
  set(tests ${others})
  list(FILTER others EXCLUDE REGEX "^test_")
  list(FILTER tests INCLUDE REGEX "^test_")
  # It defines a macro before it includes Catch2.
  list(REMOVE_ITEM tests test_support)
  cellbench_share_headers(test_headers HEADERS ${common} <catch2/catch.hpp> TARGETS ${tests})
  if(CMAKE_BUILD_TYPE STREQUAL "Debug")
    cellbench_share_headers(common_headers HEADERS ${common} TARGETS ${others})
  endif()
endfunction()
