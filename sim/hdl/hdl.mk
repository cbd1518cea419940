# The Verilog module lcdbus_panel and what it loads, in one folder that `lcdbus hdl` points to.

HDL_LIBRARY := $(BUILD)/hdl/liblcdbus-hdl.so
HDL_FILES := $(HDL_LIBRARY) $(BUILD)/hdl/lcdbus_panel.v $(BUILD)/hdl/icarus.cf

# It has no soname, so that a Verilated program remembers its whole path. It stays loaded, because
# it acts as the process exits.
$(HDL_LIBRARY): $(call objects,host/cli/testbench/live_panel.c) $(CLI_ARCHIVE) $(LIB_ARCHIVE) \
		$(MODELS_ARCHIVE)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(LINK) -shared -z nodelete $(if $(VARIANT_FLAGS),,-z defs) -Wl,--exclude-libs,ALL -o $@ $^ \
		-Wl,--as-needed $(CLI_LIBS) $(LIB_LIBS)

$(BUILD)/hdl/%: sim/hdl/%
	@install -D -m 644 $< $@

# Without Icarus Verilog there is no header to build its part with.
VPI_INCLUDE := $(filter -I%,$(shell iverilog-vpi --cflags 2>/dev/null))
ifneq ($(VPI_INCLUDE),)
HDL_FILES += $(BUILD)/hdl/lcdbus.vpi
$(call objects,sim/hdl/vpi.c) $(BUILD)/tidy/sim/hdl/vpi.c.ok: \
	PROJECT_CPPFLAGS += $(VPI_INCLUDE:-I%=-isystem %)

$(BUILD)/hdl/lcdbus.vpi: $(call objects,sim/hdl/vpi.c) $(HDL_LIBRARY)
	@echo "LINK $@"
	@$(LINK) -shared -o $@ $< -L$(@D) -llcdbus-hdl -Wl,-rpath,'$$ORIGIN'
endif

.PHONY: lint-hdl
all: $(HDL_FILES)
$(BUILD)/lcdbus: | $(HDL_FILES)
lint: lint-hdl
lint-hdl:
	@verilator --lint-only -Wall --timing --timescale 1ns/1ps -y sim/hdl tests/sim/hdl/open_ports.v
