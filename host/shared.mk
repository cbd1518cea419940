# The libraries that other programs link against. Both export the calls of lcdbus.h and no more.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
OBJCOPY ?= objcopy

SONAME := liblcdbus.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := $(BUILD)/liblcdbus.so.$(VERSION)
STATIC_LIBRARY := $(BUILD)/liblcdbus.a

all: $(SHARED_LIBRARY) $(STATIC_LIBRARY)

$(SHARED_LIBRARY): $(LIB_OBJECTS)
	@echo "LINK $@"
	@$(LINK) -shared -Wl,-soname,$(SONAME) $(if $(VARIANT_FLAGS),,-z defs) -o $@ $^ $(LIB_LIBS)
	@ln -sf $(@F) $(@D)/$(SONAME)
	@ln -sf $(SONAME) $(@D)/liblcdbus.so

# Joined into one object, so that the internal names can be made local.
$(STATIC_LIBRARY): $(LIB_OBJECTS)
	@echo "LINK $@"
	@$(CC) -r -nostdlib -o $(BUILD)/obj/lcdbus.o $^
	@$(OBJCOPY) --localize-hidden $(BUILD)/obj/lcdbus.o
	@rm -f $@
	@$(AR) rcs $@ $(BUILD)/obj/lcdbus.o

# A statically linked program can be anywhere, so it is told where the simulator is installed.
FINDER := $(call objects,host/base/installation.c)
$(FINDER): PROJECT_CPPFLAGS += -DLCDBUS_LIBDIR='"$(LIBDIR)"'
$(FINDER): $(BUILD)/generated/libdir
$(BUILD)/generated/libdir: FORCE
	@mkdir -p $(@D)
	@echo '$(LIBDIR)' | cmp -s - $@ || echo '$(LIBDIR)' >$@
