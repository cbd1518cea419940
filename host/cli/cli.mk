CLI_PACKAGES := libavformat libavcodec libswscale libavutil libgif libwebpdemux libtiff-4 libexif \
	libavif freetype2 raqm libutf8proc
PACKAGES += $(CLI_PACKAGES)
CLI_LIBS = $(shell pkg-config --libs $(CLI_PACKAGES))

CLI_ARCHIVE := $(BUILD)/obj/cli.a
CLI_SOURCES := $(filter-out %/main.c,$(wildcard host/cli/*.c host/cli/*/*.c))
$(CLI_ARCHIVE): $(call objects,$(CLI_SOURCES))

# Rewritten only when the set of commands changes.
COMMAND_NAMES := $(sort $(patsubst host/cli/commands/%.c,%,$(wildcard host/cli/commands/*.c)))
GENERATED += $(BUILD)/generated/commands.inc
$(BUILD)/generated/commands.inc: FORCE
	@mkdir -p $(@D)
	@for name in $(COMMAND_NAMES); do echo "COMMAND($$name)"; done >$@.$$$$; \
		if cmp -s $@.$$$$ $@; then rm $@.$$$$; else mv $@.$$$$ $@; fi

all: $(BUILD)/lcdbus
$(BUILD)/lcdbus: $(call objects,host/cli/start/main.c) $(CLI_ARCHIVE) $(LIB_ARCHIVE) $(MODELS_ARCHIVE) \
		| $(SIM_MODULE)
	@echo "LINK $@"
	@$(LINK) -o $@ $^ $(CLI_LIBS) $(LIB_LIBS)

ifneq ($(SIMULATOR),no)
.PHONY: demo images
demo: $(BUILD)/lcdbus ## Play an animation on a simulated panel, and save it as build/demo.gif
	$< demo -d sim -p mi12864p --frames 200 --record $(BUILD)/demo.gif
	@echo "Saved the recording as $(BUILD)/demo.gif"

SIMULATE_DEMO = $< demo --quiet -d sim
images: $(BUILD)/lcdbus ## Remake the pictures in docs/images with the simulator
	$(SIMULATE_DEMO) solid -p mi12864p --fps 25 --frames 100 --record docs/images/solid.gif
	$(SIMULATE_DEMO) bars -p jhd615 --fps 12.5 --frames 50 --record docs/images/bars.gif
	$(SIMULATE_DEMO) valley -p ssd1322-25664 --fps 25 --frames 100 --record docs/images/valley.gif
	$(SIMULATE_DEMO) valley -p st7789-240240 --link spi --fps 12.5 --frames 50 --record docs/images/colour.gif
	$(SIMULATE_DEMO) plasma -p powerlight-19264 --frames 1 --snapshot docs/images/plasma.png
	$(SIMULATE_DEMO) grey -p gg1206 --grey 8 --frames 1 --snapshot docs/images/grey.png
endif
