LAID_OUT_SOURCES := $(filter-out host/examples/%,$(shell find host sim -name '*.c'))

.PHONY: lint-layout
lint: lint-layout
lint-layout: $(call objects,$(LAID_OUT_SOURCES)) ## Check the order of includes and calls
	tests/layout/check_layout.py . $(BUILD)/obj
