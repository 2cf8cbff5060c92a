find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

# Test code is not worth optimising, and compiles several times faster without.
add_compile_options(-O0)

# What `./dev bench` needs built.
add_custom_target(benchmarks)
if(TARGET cellbench)
  add_dependencies(benchmarks cellbench)
endif()

# cellbench_test(NAME USES targets...): one Catch2 program, test_NAME, from this folder's .cpp files.
function(cellbench_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_${name} PRIVATE ${arg_USES} test_support)
  add_test(NAME ${name} COMMAND test_${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 TIMEOUT 600)
endfunction()

cellbench_add_folders(* */*)
