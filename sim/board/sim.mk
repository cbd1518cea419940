# The simulated board, as a module that the library loads only for the device "sim".

SIMULATOR ?= yes
ifneq ($(SIMULATOR),no)

SIM_OBJECTS := $(call objects,$(wildcard sim/board/*.c))
SIM_ARCHIVE := $(BUILD)/obj/sim.a
SIM_MODULE := $(BUILD)/liblcdbus-sim.so
SIM_RUNTIME_LIBS := -lstdc++ -pthread -lm
SIM_LIBS = $(ENGINE_ARCHIVE) $(SIM_RUNTIME_LIBS)

# A module is these, and an implementation of sim/board/engine.h. Saved states carry the build ID.
SIM_MODULE_PARTS := $(SIM_OBJECTS) $(call objects,$(addprefix host/base/,error.c whole_file.c \
	wiring_faults.c)) $(MODELS_ARCHIVE) sim/board/exports.map
LINK_SIM_MODULE = $(LINK) -shared -o $@ -Wl,--build-id -Wl,--version-script=sim/board/exports.map \
	$(filter %.o,$^) $(filter %.a,$^) $(SIM_RUNTIME_LIBS)

$(SIM_ARCHIVE): $(SIM_OBJECTS)

$(SIM_MODULE): $(SIM_MODULE_PARTS) $(ENGINE_ARCHIVE)
	@echo "LINK $@"
	@$(LINK_SIM_MODULE)

all: $(SIM_MODULE)

endif
