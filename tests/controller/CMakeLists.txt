cellbench_test(controller USES controller OpenSSL::Crypto)
# serial_port_test.cpp stands in for a converter's kernel driver.
target_link_options(test_controller PRIVATE LINKER:--wrap=ioctl)
