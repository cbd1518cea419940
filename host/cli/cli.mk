CLI_PACKAGES := libavformat libavcodec libswscale libavutil freetype2 libutf8proc
PACKAGES += $(CLI_PACKAGES)
CLI_LIBS = $(shell pkg-config --libs $(CLI_PACKAGES))

CLI_ARCHIVE := $(BUILD)/obj/cli.a
$(CLI_ARCHIVE): $(call objects,$(filter-out %/main.c,$(wildcard host/cli/*.c host/cli/*/*.c)))

# Rewritten only when the set of commands changes.
COMMAND_NAMES := $(sort $(patsubst host/cli/cmd_%.c,%,$(wildcard host/cli/cmd_*.c)))
GENERATED += $(BUILD)/generated/commands.inc
$(BUILD)/generated/commands.inc: FORCE
	@mkdir -p $(@D)
	@for name in $(COMMAND_NAMES); do echo "COMMAND($$name)"; done >$@.$$$$; \
		if cmp -s $@.$$$$ $@; then rm $@.$$$$; else mv $@.$$$$ $@; fi

all: $(BUILD)/lcdbus
$(BUILD)/lcdbus: $(call objects,host/cli/main.c) $(CLI_ARCHIVE) $(LIB_ARCHIVE) $(MODELS_ARCHIVE) \
		| $(SIM_MODULE)
	@echo "LINK $@"
	@$(LINK) -o $@ $^ $(CLI_LIBS) $(LIB_LIBS)
