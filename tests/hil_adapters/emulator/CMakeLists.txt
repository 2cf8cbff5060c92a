if(TARGET cellbench-emulate)
  add_dependencies(benchmarks cellbench-emulate)
endif()
