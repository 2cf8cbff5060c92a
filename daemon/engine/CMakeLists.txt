cellbench_library(engine USES base bus host reports readout instruments PRIVATE yaml-cpp battery controller faults passport)
set_target_properties(engine PROPERTIES LINK_INTERFACE_MULTIPLICITY 4)
cellbench_collect(engine ROOT ../ SUFFIX _section NAMESPACE cellbench::bench TYPE Section FUNCTION all_sections
                  HEADER daemon/engine/bench/bench_file.hpp)
cellbench_collect(engine ROOT ../ SUFFIX _step NAMESPACE cellbench::steps TYPE StepType FUNCTION all_steps
                  HEADER daemon/readout/steps/steps.hpp)

# all_error_codes(), from the definitions in the sources, so that there is no list to keep up.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/daemon/*.?pp ${PROJECT_SOURCE_DIR}/reports/*.?pp
     ${PROJECT_SOURCE_DIR}/hil_adapters/*.?pp)
set(codes ${CMAKE_CURRENT_BINARY_DIR}/error_codes.cpp)
add_custom_command(OUTPUT ${codes} DEPENDS ${sources} ${CELLBENCH_CMAKE_DIR}/ErrorCodes.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=${codes} -P ${CELLBENCH_CMAKE_DIR}/ErrorCodes.cmake)
target_sources(engine PRIVATE ${codes})
set_source_files_properties(${codes} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
