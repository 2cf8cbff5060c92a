find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

# Test code is not worth optimising, and compiles several times faster without.
add_compile_options(-O0)

# What `./dev bench` needs built.
add_custom_target(benchmarks)
if(TARGET cellbench)
  add_dependencies(benchmarks cellbench)
endif()

# What `./dev threads` needs built.
add_custom_target(thread_tests)
add_dependencies(thread_tests programs)

# cellbench_test(NAME USES targets...): one Catch2 program, test_NAME, from this folder's .cpp files.
# Under TSan, only its cases tagged [threads] run.
function(cellbench_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_include_directories(test_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(test_${name} PRIVATE ${arg_USES} test_support)
  set(cases "")
  if(CELLBENCH_SANITIZE_THREADS)
    execute_process(COMMAND grep -qF [threads] ${sources} RESULT_VARIABLE untagged)
    if(untagged)
      return()
    endif()
    set(cases --warn NoTests [threads])
    add_dependencies(thread_tests test_${name})
  endif()
  add_test(NAME ${name} COMMAND test_${name} ${cases} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 TIMEOUT 600 LABELS unit)
endfunction()

cellbench_add_folders(* */*)
