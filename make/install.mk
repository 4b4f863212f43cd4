# make install  the libraries, the header, the Fortran sources, and the files for CMake and pkg-config
# make dist     an archive of the source

PREFIX ?= /usr/local
IS_APPLE := $(filter Darwin,$(shell uname))
SHARED_NAME := libtrestle.$(if $(IS_APPLE),dylib,so)
SONAME := libtrestle.$(if $(IS_APPLE),0.dylib,so.0)
SOURCE_ARCHIVE := build/trestle-$(VERSION)-source.tar.gz

INSTALLED = $(DESTDIR)$(PREFIX)
# Fills in the template $(1), for a program that links the libraries $(2).
configure = sed -e 's|@VERSION@|$(VERSION)|' -e 's|@LIBRARIES@|$(2)|' -e 's|@SYSTEM_LIBRARIES@|$(SYSTEM_LIBRARIES)|' cmake/$(1).in

.PHONY: install dist test-install test-pages

install: library
	install -d "$(INSTALLED)/include" "$(INSTALLED)/lib/pkgconfig" "$(INSTALLED)/lib/cmake/trestle"
	install -m 644 include/trestle.h include/*.f90 "$(INSTALLED)/include"
	install -m 644 $(STATIC_LIBRARY) "$(INSTALLED)/lib"
	install -m 755 "$(LIBRARY_DIR)/$(SHARED_NAME)" "$(INSTALLED)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(INSTALLED)/lib/$(SHARED_NAME)"
	$(call configure,trestle-config-version.cmake) > build/trestle-config-version.cmake
	$(call configure,trestle.pc,-L$${libdir} -ltrestle) > build/trestle.pc
	$(call configure,trestle.pc,$${libdir}/libtrestle.a $(SYSTEM_LIBRARIES)) > build/trestle-static.pc
	install -m 644 cmake/*.cmake build/trestle-config-version.cmake "$(INSTALLED)/lib/cmake/trestle"
	install -m 644 build/trestle.pc build/trestle-static.pc "$(INSTALLED)/lib/pkgconfig"

dist:
	@mkdir -p build
	if [ -e .git ]; then git ls-files; else find . -type f ! -path './build/*' ! -path './target/*' | cut -c 3-; fi \
		| tar -czf $(SOURCE_ARCHIVE) --transform 's|^|trestle-$(VERSION)/|S' -T -

test: test-pages test-install
test-pages: library
	@$(REQUIRE) pkg-config gfortran
	PROFILE=$(PROFILE) sh tests/install/pages.sh

test-install: library dist
	@$(REQUIRE) cmake pkg-config gfortran git
	PROFILE=$(PROFILE) sh tests/install/run.sh $(SOURCE_ARCHIVE)
