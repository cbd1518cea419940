# A libusb that plays an FT2232H wired to the simulated board, for LD_PRELOAD. Never installed.
ifneq ($(SIMULATOR),no)

TEST_LIBUSB := $(BUILD)/tests/libusb-test.so
CARELESS := $(BUILD)/tests/usb-careless

$(TEST_LIBUSB): $(call objects,$(filter-out %/careless.c,$(wildcard tests/usb/*.c))) $(SIM_ARCHIVE) \
		$(MODELS_ARCHIVE) $(LIB_ARCHIVE) $(ENGINE_ARCHIVE) tests/usb/exports.map
	@mkdir -p $(@D)
	@$(LINK) -shared -o $@ -Wl,--build-id -Wl,--version-script=tests/usb/exports.map \
		$(filter %.o %.a,$^) $(shell pkg-config --libs inih) $(SIM_RUNTIME_LIBS)

$(CARELESS): $(call objects,tests/usb/careless.c)
	@mkdir -p $(@D)
	@$(LINK) -o $@ $^ $(shell pkg-config --libs libftdi1)

test-programs: $(TEST_LIBUSB) $(CARELESS)

endif
