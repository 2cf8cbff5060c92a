cellbench_test(battery USES battery)

# The measured cycles are not in the repository. Without them, CTest lists this test as skipped.
add_test(NAME battery_measured WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMAND sh -c [[test -d ../shared/data/battery || exit 77 && exec "$0" --warn NoTests '[measured]']]
          $<TARGET_FILE:test_battery>)
set_tests_properties(battery_measured PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600)
