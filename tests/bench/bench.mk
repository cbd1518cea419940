.PHONY: bench
bench: all $(BUILD)/tests/processor $(BUILD)/tests/libusb-test.so ## Print the frame rates, and what the host spends
	@tests/bench/run $(BUILD)

test-programs: $(BUILD)/tests/processor
$(BUILD)/tests/processor: $(call objects,tests/bench/processor.c) $(CLI_ARCHIVE) $(LIB_ARCHIVE)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ $(LIB_LIBS)
