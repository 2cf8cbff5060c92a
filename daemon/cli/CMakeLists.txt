cellbench_library(cli USES service battery instruments PRIVATE CLI11::CLI11)
# CLI11 is slow to optimise and runs once.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(cellbench main.cpp)
target_link_libraries(cellbench PRIVATE cli)
install(TARGETS cellbench)
