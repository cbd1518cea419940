# Each tests/fuzz/fuzz_NAME.c is a libFuzzer target, with seeds in corpus/NAME/ and perhaps words in
# NAME.dict. It is linked with whatever it needs of the library, the models and the command.

FUZZ := $(BUILD)/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_PROGRAMS := $(FUZZ_NAMES:%=$(FUZZ)/fuzz_%)
FUZZ_SECONDS ?= 120
FUZZ_SOURCES := $(filter-out %/main.c host/cli/commands/%,$(LIB_SOURCES) $(wildcard \
	sim/models/*.c sim/models/*/*.c host/cli/*.c host/cli/*/*.c))
FUZZ_CC = clang -O1 -gline-tables-only $(SANITIZE)

$(FUZZ)/obj/%.o: %.c | $(GENERATED)
	@mkdir -p $(@D)
	@echo "CC $< for fuzzing"
	@$(FUZZ_CC) -fsanitize=fuzzer-no-link -std=c11 $(PROJECT_CPPFLAGS) -MMD -MP -c $< -o $@

$(FUZZ)/product.a: $(FUZZ_SOURCES:%.c=$(FUZZ)/obj/%.o)
	@rm -f $@
	@$(AR) rcs $@ $^

$(FUZZ_PROGRAMS): $(FUZZ)/%: $(FUZZ)/obj/tests/fuzz/%.o $(FUZZ)/product.a
	@echo "LINK $@"
	@$(FUZZ_CC) -fsanitize=fuzzer -o $@ $^ -Wl,--as-needed $(CLI_LIBS) $(LIB_LIBS)

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)

.PHONY: fuzz
test-programs: $(FUZZ_PROGRAMS)
fuzz: $(addprefix fuzz-,$(or $(ONLY),$(FUZZ_NAMES))) ## Fuzz each parser for FUZZ_SECONDS (ONLY=name picks some)

fuzz-%: $(FUZZ)/fuzz_% FORCE
	tests/fuzz/run $< $(FUZZ)/found/$* -max_total_time=$(FUZZ_SECONDS)
