# Each host/panels/NAME.ini becomes the built-in panel NAME.
PANEL_FILES := $(sort $(wildcard host/panels/*.ini))
GENERATED += $(BUILD)/generated/panel_files.inc

$(BUILD)/generated/panel_files.inc: $(PANEL_FILES) host/panels
	@mkdir -p $(@D)
	@for file in $(PANEL_FILES); do \
		echo "{\"$$(basename $$file .ini)\","; \
		sed -e 's/\r$$//' -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' $$file; \
		echo '},'; \
	done >$@
