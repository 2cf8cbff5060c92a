cellbench_test(offvehicle USES controller)
