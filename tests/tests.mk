# Each test_*.c is a cmocka program, linked with the helpers in tests/support and whatever it
# needs of the library, the simulator and the command. Each tests/cli/*.bats runs the command.

UNIT_SOURCES := $(shell find tests -name 'test_*.c')
UNIT_TESTS := $(addprefix $(BUILD)/tests/,$(basename $(notdir $(UNIT_SOURCES))))
HELPERS_ARCHIVE := $(BUILD)/obj/test-helpers.a
$(HELPERS_ARCHIVE): $(call objects,$(wildcard tests/support/*.c))

$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra -Wno-unused-parameter

# An rpath is not needed: the library finds the simulator from the program's own folder.
$(foreach source,$(UNIT_SOURCES),\
	$(eval $(BUILD)/tests/$(basename $(notdir $(source))): $(call objects,$(source))))
$(UNIT_TESTS): $(HELPERS_ARCHIVE) $(CLI_ARCHIVE) $(LIB_ARCHIVE) \
		$(SIM_ARCHIVE) $(MODELS_ARCHIVE) | $(SIM_MODULE)
	@mkdir -p $(@D)
	@$(LINK) -o $@ -Wl,--start-group $^ -Wl,--end-group -Wl,--as-needed -lcmocka $(CLI_LIBS) \
		$(LIB_LIBS) $(SIM_LIBS)

SANITIZED := $(BUILD)/sanitized
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
# The Verilated engine is the same in every variant, and slow to compile.
VARIANT_MAKE = $(MAKE) VERILATED=$(VERILATED)

.PHONY: test check test-programs sanitized lint lint-c lint-shell format
# Fragments add what their tests run to test-programs, and their own checks to lint.
test-programs: all $(UNIT_TESTS)

# Line numbers are enough for a sanitizer, but abidiff needs the library's types.
$(if $(VARIANT_FLAGS),$(LIB_OBJECTS)): override CFLAGS += -g2

sanitized: $(ENGINE_ARCHIVE)
	+$(VARIANT_MAKE) BUILD=$(SANITIZED) VARIANT_FLAGS='$(SANITIZE)' CFLAGS='-O2 -g1' WERROR=-Werror test-programs

# ONLY picks test files by a part of their name.
check: sanitized ## Run the C and command tests under ASan and UBSan (ONLY=name picks some)
	tests/run $(SANITIZED) $(ONLY)

test: lint all sanitized ## Lint, test, prove, fuzz and build the bitstreams
	RELEASE_BUILD=$(abspath $(BUILD)) tests/run $(SANITIZED)

C_FILES := $(shell find host sim tests -name '*.[ch]' -o -name '*.cpp')
SHELL_FILES = $(shell grep -rlE '^.!/usr/bin/env (bash|bats)|^. shellcheck shell' \
	.ci scripts tests packaging host rtl)

lint: lint-c lint-shell ## Run clang-format, clang-tidy, shellcheck and Verilator's lint
lint-c: $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))
	clang-format --dry-run --Werror $(C_FILES)
lint-shell:
	shellcheck -x $(SHELL_FILES)

# The analyser gets a quarter of its usual steps for each function, to keep CI within its time.
# $(call tidy,COMPILER_FLAGS) checks the first prerequisite.
tidy = mkdir -p $(@D) && echo "TIDY $<" && { clang-tidy --quiet $< -- $(1) -Xclang -analyzer-config \
	-Xclang max-nodes=56000 >$@.log 2>&1 || { cat $@.log; exit 1; }; } && touch $@

$(BUILD)/tidy/%.c.ok: %.c .clang-tidy $(filter %.h,$(C_FILES)) | $(GENERATED)
	@$(call tidy,-std=c11 $(PROJECT_CPPFLAGS))

format: ## Format the C sources
	clang-format -i $(C_FILES)
