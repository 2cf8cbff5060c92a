if(TARGET cellbench-s32k144)
  add_dependencies(benchmarks cellbench-s32k144)
endif()
