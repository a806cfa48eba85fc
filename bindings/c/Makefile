# Builds the C library with cargo, and installs it with its header and pkg-config file.
#
#   make install PREFIX=~/.local               both libraries; programs link the shared one
#   make install PREFIX=~/.local SHARED=no     only the static one, which programs then link

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
SHARED ?= yes
PROFILE ?= release

ROOT := ../..
CARGO_TARGET_DIR ?= $(ROOT)/target
BUILT := $(CARGO_TARGET_DIR)/$(if $(filter dev test,$(PROFILE)),debug,$(PROFILE))
HEADER := $(ROOT)/include/wcl.h
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' $(ROOT)/Cargo.toml)
SONAME := libwcl.so.$(shell sed -n 's/^.define WCL_ABI_VERSION //p' $(HEADER))
SYSTEM_LIBS := -lm -ldl -lpthread
CBINDGEN := cbindgen --quiet --config cbindgen.toml --output $(HEADER) $(ROOT)/core/c/src/lib.rs

ifeq ($(filter /%,$(PREFIX)),)
  $(error PREFIX must be an absolute path, not $(PREFIX))
endif

ifneq ($(SHARED),yes)
  PC_LIBS := $(SYSTEM_LIBS)
else ifneq ($(PREFIX),/usr)
  # The loader does not search other prefixes by itself.
  PC_LIBS := -Wl,-rpath,$${libdir}
endif

.PHONY: all install header check-header

all: $(BUILT)/libwcl.a

# With these prerequisites, `sudo make install` after `make` does not need cargo.
$(BUILT)/libwcl.a: $(shell find $(ROOT)/core -name tests -prune -o -type f -print) $(ROOT)/Cargo.toml $(ROOT)/Cargo.lock
	cargo build --locked --profile $(PROFILE) -p wcl-c
	touch $@

install: all
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 $(HEADER) "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $(BUILT)/libwcl.a "$(DESTDIR)$(LIBDIR)"
ifeq ($(SHARED),yes)
	install -m 755 $(BUILT)/libwcl.so "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libwcl.so"
else
# The linker would prefer an earlier installation's shared library. Programs that already use it keep $(SONAME).
	rm -f "$(DESTDIR)$(LIBDIR)/libwcl.so"
endif
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' -e 's|@LIBS@|$(PC_LIBS)|' \
	  -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' wcl.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/wcl.pc"

header:
	$(CBINDGEN)

check-header:
	@$(CBINDGEN) --verify || { echo 'include/wcl.h is stale; run `make -C bindings/c header`' >&2; exit 1; }
