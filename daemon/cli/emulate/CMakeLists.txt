if(NOT TARGET emulator)
  return()
endif()

cellbench_library(emulate USES cli emulator)
file(RELATIVE_PATH preload_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/cellbench)
target_compile_definitions(emulate PRIVATE CELLBENCH_PRELOAD_FOLDER="${preload_folder}")

add_executable(cellbench-emulate main.cpp)
target_link_libraries(cellbench-emulate PRIVATE emulate)
add_dependencies(cellbench-emulate cellbench-preload)
install(TARGETS cellbench-emulate)
