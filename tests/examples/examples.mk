# The u8g2 example is built against a stand-in for u8g2's header.
U8G2_USERS := host/examples/lcdbus_u8g2.c tests/examples/test_u8g2.c
$(call objects,$(U8G2_USERS)) $(U8G2_USERS:%=$(BUILD)/tidy/%.ok): PROJECT_CPPFLAGS += -Itests/examples
$(BUILD)/tests/test_u8g2: $(call objects,host/examples/lcdbus_u8g2.c)
