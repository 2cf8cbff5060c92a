# How a folder becomes a library.

set(CELLBENCH_CMAKE_DIR ${CMAKE_CURRENT_LIST_DIR})

# Adds every folder that matches a pattern and has a CMakeLists.txt.
function(cellbench_add_folders)
  foreach(pattern ${ARGN})
    file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${pattern}/CMakeLists.txt)
    foreach(list ${lists})
      cmake_path(GET list PARENT_PATH folder)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()

# cellbench_library(NAME [USES targets...] [PRIVATE targets...])
#
# Makes the static library NAME from every .cpp file in and below this folder, except main.cpp and
# the folders that have a CMakeLists.txt of their own.
# Headers are included by their path from the project's root, but that root is on no include path:
# each library publishes a link to its own folder alone. Including a header of a library that is not
# listed here therefore does not compile, which keeps the layers in order.
function(cellbench_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.hpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  file(GLOB nested */CMakeLists.txt)
  foreach(list ${nested})
    cmake_path(GET list PARENT_PATH own_library)
    file(GLOB_RECURSE theirs ${own_library}/*)
    list(REMOVE_ITEM sources ${theirs})
  endforeach()
  add_library(${name} STATIC ${sources})
  set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)

  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
  target_include_directories(${name} PUBLIC ${root})
  target_link_libraries(${name} PUBLIC ${arg_USES} PRIVATE ${arg_PRIVATE})
endfunction()

# cellbench_embed(TARGET SYMBOL FILE)
#
# Compiles a file into the target as `std::string_view cellbench::embedded::SYMBOL()`.
function(cellbench_embed target symbol file)
  cmake_path(ABSOLUTE_PATH file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  file(SIZE ${file} size)
  configure_file(${CELLBENCH_CMAKE_DIR}/embedded.cpp.in embedded_${symbol}.cpp @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded_${symbol}.cpp)
endfunction()
