RTL_SOURCES := $(sort $(wildcard rtl/*.v rtl/link/*.v rtl/queue/*.v rtl/bus/*.v))

# Each board's engine, for both its bitstream and its simulation. See rtl/lcdbus_engine.v.
# FEATURES is the handshake's byte: the HX8K has no block RAM left for INDEX8's table (64), and the
# iCEstick has room only for polls with RS high (16).
ENGINE_icebreaker := CLOCK_KHZ=48000 ADDRESS_BITS=17 WIDE_MEMORY=1 READ_BITS=7 TIMING_BITS=12 \
	BUSY_BITS=16 FEATURES=255
ENGINE_hx8k := CLOCK_KHZ=96000 ADDRESS_BITS=14 WIDE_MEMORY=0 READ_BITS=5 TIMING_BITS=12 \
	BUSY_BITS=16 FEATURES=191
ENGINE_icestick := CLOCK_KHZ=48000 ADDRESS_BITS=13 WIDE_MEMORY=0 READ_BITS=2 TIMING_BITS=7 \
	BUSY_BITS=15 FEATURES=16

# The bitstreams that exist, as BOARD-LINK.
ENGINES := icebreaker-uart icebreaker-spi hx8k-uart icestick-uart
board_of = $(word 1,$(subst -, ,$(1)))
is_spi = $(filter %-spi,$(1))
