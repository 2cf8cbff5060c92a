if(NOT TARGET s32k144_model)
  return()
endif()

add_executable(cellbench-s32k144 main.cpp)
target_link_libraries(cellbench-s32k144 PRIVATE emulate s32k144_model)
