MODELS_ARCHIVE := $(BUILD)/obj/models.a
$(MODELS_ARCHIVE): $(call objects,$(wildcard sim/models/*.c sim/models/families/*.c))
