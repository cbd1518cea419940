# What the tests of the release's promises run. See README.md.
ifneq ($(SIMULATOR),no)

RELEASED_PROGRAM := $(BUILD)/tests/released-program

$(RELEASED_PROGRAM): $(call objects,tests/release/released_program.c) $(SHARED_LIBRARY) \
		| $(SIM_MODULE)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ -Wl,-rpath,'$$ORIGIN/..'

.PHONY: release-programs
release-programs: $(BUILD)/lcdbus $(RELEASED_PROGRAM) $(BUILD)/tests/libusb-test.so
test-programs: release-programs

endif
