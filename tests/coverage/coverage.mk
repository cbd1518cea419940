COVERED := $(BUILD)/coverage
RTL_COUNTS := $(abspath $(COVERED))/rtl-counts

.PHONY: coverage
coverage: ## Show the share of lines that the tests run; fails under 90%
	+$(MAKE) BUILD=$(COVERED) CFLAGS='-O1 -g' VARIANT_FLAGS=--coverage \
		VERILATE_FLAGS=--coverage-line ENGINE_RUNTIME=_cov \
		ENGINE_CXXFLAGS='-DCOVERAGE_FOLDER=\"$(RTL_COUNTS)\"' covered-programs
	rm -rf $(RTL_COUNTS)
	mkdir -p $(RTL_COUNTS)
	find $(COVERED) -name '*.gcda' -delete
	tests/run $(COVERED) /test_ tests/usb/ \
		$(filter-out %/install.bats %/bitstream.bats,$(wildcard tests/cli/*.bats))
	@tests/coverage/report $(COVERED)

.PHONY: covered-programs
covered-programs: all $(UNIT_TESTS)
covered-programs: $(BUILD)/tests/libusb-test.so
covered-programs: $(patsubst tests/usb/programs/%.c,$(BUILD)/tests/usb-%,$(wildcard tests/usb/programs/*.c))
