# Installing and packaging. Nothing is written outside $(DESTDIR)$(PREFIX) unless a folder is moved.

BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
# udev reads this folder under /usr and /usr/local.
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
# Where Debian's Python looks under /usr and /usr/local, and any Python under ~/.local.
PYTHON_NAME = $(or $(notdir $(realpath /usr/bin/python3)),python3.11)
PYTHON_FOLDER_/usr = python3/dist-packages
PYTHON_FOLDER_/usr/local = $(PYTHON_NAME)/dist-packages
PYTHONDIR ?= $(PREFIX)/lib/$(or $(PYTHON_FOLDER_$(PREFIX:%/=%)),$(PYTHON_NAME)/site-packages)

ifneq ($(filter install uninstall,$(MAKECMDGOALS)),)
ifeq ($(filter /%,$(firstword $(PREFIX))),)
$(error PREFIX must be an absolute path such as $$HOME/.local, not "$(PREFIX)")
endif
endif

INSTALL_FILES = BUILD='$(BUILD)' VERSION='$(VERSION)' SONAME='$(SONAME)' SIM_MODULE='$(SIM_MODULE)' \
	PRIVATE_LIBS='$(LIB_LIBS)' DESTDIR='$(DESTDIR)' PREFIX='$(PREFIX)' BINDIR='$(BINDIR)' \
	LIBDIR='$(LIBDIR)' INCLUDEDIR='$(INCLUDEDIR)' DATADIR='$(DATADIR)' UDEVDIR='$(UDEVDIR)' \
	HDL_FILES='$(HDL_FILES)' PYTHONDIR='$(PYTHONDIR)' packaging/install-files

.PHONY: install uninstall deb
install: all ## Install under PREFIX (/usr/local), staged in DESTDIR if that is given
	@$(INSTALL_FILES) install

uninstall: ## Remove what `make install` put there
	@$(INSTALL_FILES) uninstall

DEB_STAGE := $(abspath $(BUILD))/deb/debian/lcdbus
deb: all ## Build a Debian package in build/
	@rm -rf '$(BUILD)/deb'
	@$(MAKE) install PREFIX=/usr LIBDIR=/usr/lib UDEVDIR=/lib/udev/rules.d DESTDIR='$(DEB_STAGE)'
	@packaging/make-deb '$(BUILD)' '$(VERSION)' '$(SONAME)'
