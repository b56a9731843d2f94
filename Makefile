BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wvla
# Contraction would let compilers and CPUs disagree about the encoder's choices.
ALL_CFLAGS = -std=c11 -D_GNU_SOURCE -I. -pthread -fPIC -fvisibility=hidden -ffp-contract=off \
	-fno-math-errno $(WARNINGS) $(CPPFLAGS) $(CFLAGS)

sources = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$(1)))

PROGRAMS := $(patsubst tools/%/main.c,%,$(wildcard tools/*/main.c))
LIBRARIES := $(addprefix $(BUILD)/lib/,libgfttools.a libgftlearn.a libgft.a)
LDLIBS += -Wl,--as-needed -llapacke -lopenblas -lpng -ljpeg -ltiff -lexif -lcjson -lcsv -lz -lm

.SECONDARY:
.PHONY: all clean
all: $(PROGRAMS:%=$(BUILD)/bin/gft-%)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/lib/libgft.a: $(call objects,codec)
$(BUILD)/lib/libgftlearn.a: $(call objects,learn)
$(BUILD)/lib/libgfttools.a: $(filter-out %/main.o,$(call objects,tools))
$(LIBRARIES):
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/gft-%: $(BUILD)/obj/tools/%/main.o $(LIBRARIES)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LDLIBS) -o $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(LIBRARIES)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ -lcmocka $(LDLIBS) -o $@

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
