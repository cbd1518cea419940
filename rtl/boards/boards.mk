DEVICE_icebreaker := --up5k --package=sg48
DEVICE_hx8k := --hx8k --package=ct256
# In so full a chip, global enables and resets can keep the placer searching for ever. The clock is
# global anyway, since it comes from the PLL's own buffer.
DEVICE_icestick := --hx1k --package=tq144 --no-promote-globals
TOP_icebreaker := PLL_ON_PAD=1
TOP_hx8k := PLL_ON_PAD=0
TOP_icestick := PLL_ON_PAD=0
SYNTH_icebreaker := -spram

BOARD ?= icebreaker
BAUD ?= 12000000
SEED ?= 1
BITSTREAM := $(BOARD)-$(or $(CHOSEN_LINK),uart)
BOARD_SOURCES := $(sort $(wildcard rtl/boards/*.v))

.PHONY: bitstream bitstreams flash seeds
ifeq ($(filter $(BITSTREAM),$(ENGINES)),)
bitstream flash:
	@echo "There is no such BOARD and LINK. Choose from: $(ENGINES)" >&2; exit 2
else
bitstream: $(BUILD)/$(BITSTREAM).bin ## Build build/BOARD-LINK.bin (BOARD=icebreaker LINK=uart BAUD=n)
flash: $(BUILD)/$(BITSTREAM).bin ## Load that bitstream with iceprog (ICEPROG_FLAGS='-d ...')
	iceprog $(ICEPROG_FLAGS) $<
endif

bitstreams: $(ENGINES:%=$(BUILD)/%.bin)
test: bitstreams

# Rewritten only when the choices change, so that a new BAUD or SEED rebuilds.
$(BUILD)/bitstream/%/choices: FORCE
	@mkdir -p $(@D)
	@rtl/boards/check-baud '$(BAUD)' $(patsubst CLOCK_KHZ=%,%,$(filter CLOCK_KHZ=%,$(ENGINE_$(call board_of,$*))))
	@echo '$(BAUD) $(SEED)' | cmp -s - $@ || echo '$(BAUD) $(SEED)' >$@

top_parameters = $(foreach pair,$(ENGINE_$(1)) $(TOP_$(1)) BAUD=$(BAUD),-set $(subst =, ,$(pair)))

$(BUILD)/bitstream/%/netlist.json $(BUILD)/bitstream/%/netlist.v: $(RTL_SOURCES) $(BOARD_SOURCES) \
		rtl/rtl.mk $(wildcard rtl/boards/*.mk rtl/boards/*.ys) $(BUILD)/bitstream/%/choices
	@echo "YOSYS $*"
	@yosys -q -l $(@D)/yosys.log \
		-p 'read_verilog -defer $(if $(call is_spi,$*),-DLINK_SPI) $(RTL_SOURCES) $(BOARD_SOURCES)' \
		-p 'chparam $(call top_parameters,$(call board_of,$*)) lcdbus_ice40_top' \
		-p 'synth_ice40 $(SYNTH_$(call board_of,$*)) -top lcdbus_ice40_top -run :map_ffs' \
		-p 'script rtl/boards/share-controls.ys; synth_ice40 -run map_ffs:' \
		-p 'rename -top lcdbus_ice40_top' \
		-p 'write_json $(@D)/netlist.json; write_verilog -noattr $(@D)/netlist.v'

# $(call place,ENGINE,SEED,OUTPUT)
place = rtl/boards/place '$(ENGINE_$(call board_of,$(1)))' $(3) --seed $(2) \
	$(DEVICE_$(call board_of,$(1))) --pcf constraints/$(call board_of,$(1)).pcf \
	--json $(BUILD)/bitstream/$(1)/netlist.json

$(BUILD)/bitstream/%/placed.asc: $(BUILD)/bitstream/%/netlist.json $(wildcard constraints/*.pcf) \
		rtl/boards/place
	@$(call place,$*,$(SEED),$@)

package_of = $(patsubst --package=%,%,$(filter --package=%,$(DEVICE_$(call board_of,$(1)))))

$(BUILD)/%.bin: $(BUILD)/bitstream/%/placed.asc rtl/boards/check-pins
	icepack $< $@
	@rtl/boards/check-pins $@ constraints/$(call board_of,$*).pcf $(call package_of,$*) \
		$(if $(call is_spi,$*),spi,uart)

SEEDS := 1 2 3 4 5
seeds: $(ENGINES:%=seeds-%) ## Check that every bitstream closes timing for five placer seeds
seeds-%: $(BUILD)/bitstream/%/netlist.json
	@$(foreach seed,$(SEEDS),$(call place,$*,$(seed),$(<D)/seed-$(seed).asc) &&) true
