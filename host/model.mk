# liblcdbus-model. It takes from the host only what reads panel files, and exports none of that.

MODEL_SONAME := liblcdbus-model.so.$(firstword $(subst ., ,$(VERSION)))
MODEL_LIBRARY := $(BUILD)/liblcdbus-model.so.$(VERSION)
MODEL_OBJECTS := $(call objects,$(wildcard host/model/*.c))
PANELS_ARCHIVE := $(BUILD)/obj/panels.a
$(PANELS_ARCHIVE): $(call objects,$(filter-out host/lib/transport/% host/lib/api/%,$(LIB_SOURCES)))

.PHONY: model-library
all: model-library
model-library: $(MODEL_LIBRARY) ## Build only liblcdbus-model, which needs nothing but inih

$(MODEL_LIBRARY): $(MODEL_OBJECTS) $(PANELS_ARCHIVE) $(MODELS_ARCHIVE)
	@echo "LINK $@"
	@$(LINK) -shared -Wl,-soname,$(MODEL_SONAME) $(if $(VARIANT_FLAGS),,-z defs) \
		-Wl,--exclude-libs,ALL -o $@ $^ $(shell pkg-config --libs inih) -lm
	@ln -sf $(@F) $(@D)/$(MODEL_SONAME)
	@ln -sf $(MODEL_SONAME) $(@D)/liblcdbus-model.so
