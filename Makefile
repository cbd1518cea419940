# The one entry point: see `make help`. Each folder's *.mk files add their own rules.

BUILD ?= build
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory

ifneq ($(filter setup,$(MAKECMDGOALS)),)

# The other goals are read only once the packages are there, so that -j and pkg-config work.
LATER_GOALS := $(filter-out setup,$(MAKECMDGOALS))
.PHONY: setup after-setup $(LATER_GOALS)
setup: ## Install the Debian packages that the other goals need
	scripts/install-packages $(LATER_GOALS)
after-setup: setup
	$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc)) $(LATER_GOALS)
$(LATER_GOALS): after-setup
	@:

else

VERSION := $(shell sed -n 's/^.define LCDBUS_VERSION "\(.*\)"/\1/p' host/include/lcdbus.h)
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2
PROJECT_CPPFLAGS = -D_GNU_SOURCE -I. -Ihost/include -I$(BUILD)/generated $(PACKAGE_CPPFLAGS)
# VARIANT_FLAGS is for sanitizers and coverage; WERROR is set by the tests, never by a plain build.
COMPILE = $(CC) -std=c11 $(PROJECT_CPPFLAGS) $(CPPFLAGS) $(WARNINGS) $(WERROR) -fPIC \
	-fvisibility=hidden $(CFLAGS) $(VARIANT_FLAGS) -MMD -MP
# LINK on the command line chooses a bitstream's link, and must not replace the linker.
CHOSEN_LINK := $(if $(filter command line,$(origin LINK)),$(LINK))
override LINK = $(CC) $(CFLAGS) $(VARIANT_FLAGS) $(LDFLAGS)
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

# Fragments add to these.
PACKAGES :=
GENERATED :=
PACKAGE_CPPFLAGS = $(eval PACKAGE_CPPFLAGS := \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES))))$(PACKAGE_CPPFLAGS)

.PHONY: all help clean FORCE
all: ## Build the command, the library and the simulator (SIMULATOR=no leaves that out)

include host/lib/lib.mk sim/models/models.mk
include $(sort $(wildcard rtl/*.mk)) $(sort $(wildcard rtl/boards/*.mk sim/board/*.mk))
include $(sort $(wildcard host/*.mk host/cli/*.mk))
include sim/hdl/hdl.mk
include tests/tests.mk $(sort $(wildcard tests/*/*.mk tests/*/*/*.mk packaging/*.mk))

$(BUILD)/obj/%.o: %.c | $(GENERATED)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -c $< -o $@

$(BUILD)/obj/%.a:
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) rcs $@ $^

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

help: ## List the goals
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | sort | \
		awk -F'|' '{ printf "make %-12s %s\n", $$1, $$2 }'

clean: ## Remove everything built
	rm -rf $(BUILD)

endif
