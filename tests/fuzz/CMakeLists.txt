file(GLOB targets CONFIGURE_DEPENDS *_fuzz.cpp)
if(NOT CELLBENCH_FUZZ)
  # Compiled with the tests, so that they are linted and do not rot.
  add_library(fuzz_targets OBJECT ${targets})
  set_target_properties(fuzz_targets PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(fuzz_targets PRIVATE cli)
  return()
endif()

# A target that names its library here is built without the rest of the program.
set(expression_fuzz_library engine)
set(instrument_fuzz_library instruments)
foreach(source ${targets})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE $<IF:$<BOOL:${${name}_library}>,${${name}_library},cli>)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(cycler_fuzz PRIVATE zip)
