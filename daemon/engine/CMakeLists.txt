cellbench_library(engine USES base bus host reports PRIVATE yaml-cpp)

# A scenario may expect any error that the manual lists. A test holds that list against the sources.
set(errors_page ${PROJECT_SOURCE_DIR}/docs/errors.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${errors_page})
file(READ ${errors_page} errors_text)
string(REGEX MATCHALL "\n\\| `[a-z0-9_]+` \\|" codes "${errors_text}")
list(TRANSFORM codes REPLACE "^[^`]+`([^`]+)`.*$" "\"\\1\"")
list(JOIN codes "," codes)
set_property(SOURCE catalogue.cpp PROPERTY COMPILE_DEFINITIONS CELLBENCH_ERROR_CODES=${codes})
