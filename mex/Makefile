# Links the gateway for Octave. The checkout and the Octave package both build it with this.

MKOCTFILE ?= mkoctfile
GATEWAY ?= trestle_gateway.mex
LIBRARY ?= ../build/libtrestle.a

# The library is linked in, so the file can be moved. Its threads may outlive "clear all", so it
# must stay loaded. Its symbols are hidden, so that two copies in one process do not mix.
ifeq ($(shell uname),Linux)
LINK := -ldl -Wl,-z,nodelete -Wl,--exclude-libs,ALL -Wl,-Bsymbolic -Wl,--gc-sections
endif

.PHONY: gateway
gateway:
	CFLAGS="$$($(MKOCTFILE) -p CFLAGS) -std=c99 -fexceptions" \
		$(MKOCTFILE) --mex -I../include -o $(GATEWAY) *.c "$(LIBRARY)" -lm -lpthread $(LINK)
