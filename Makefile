# make            the programs, in build/bin
# make test       installs missing packages, builds and runs the tests (ONLY=word picks files)
# make lint       clang-format, clang-tidy and shellcheck (FILES=... picks files)
#
# BUILD=folder builds elsewhere, SANITIZE=address,undefined adds sanitizers, WERROR=1 makes warnings
# errors, and SETUP=no installs no packages.

BUILD ?= build
JOBS ?= $(shell nproc)
CFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wvla $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all)
LANGUAGE := -std=c11 -D_GNU_SOURCE -I.
# Contraction would let compilers and CPUs disagree about the encoder's choices.
ALL_CFLAGS = $(LANGUAGE) -pthread -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
	$(WARNINGS) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS)
# Each program keeps only those it calls, so gft-decode loads no BLAS and no libtiff.
ALL_LIBS = -Wl,--as-needed -llapacke -lopenblas -lpng -ljpeg -ltiff -lexif -lcjson -lcsv -lz -lm \
	$(LDLIBS)
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@

files = $(sort $(shell find $(1) -name '$(2)' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call files,$(1),*.c))
packages = $(if $(filter no,$(SETUP)),true,tools/setup/packages.sh $(1))
# For goals that install packages first and then build on every core.
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
show = @mkdir -p $(@D) $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,&& echo '  $@')
Q = $(if $(V),,@)

PROGRAMS := $(patsubst tools/%/main.c,$(BUILD)/bin/gft-%,$(wildcard tools/*/main.c))
ARCHIVES := $(addprefix $(BUILD)/lib/,libgfttools.a libgftlearn.a libgft.a)

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean test test-programs lint

all: $(PROGRAMS)

clean:
	rm -rf $(BUILD)

# ---- Libraries and programs ----

$(BUILD)/obj/%.o: %.c
	$(show)
	$(Q)$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

# The assembler includes these, unseen by -MMD.
$(BUILD)/obj/codec/model/builtin.o: $(wildcard codec/model/*.gftm)

$(BUILD)/lib/libgft.a: $(call objects,codec)
$(BUILD)/lib/libgftlearn.a: $(call objects,learn)
$(BUILD)/lib/libgfttools.a: $(filter-out %/main.o,$(call objects,tools))
$(BUILD)/lib/libgfttests.a: $(call objects,tests/support)
$(BUILD)/lib/%.a:
	$(show)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/gft-%: $(BUILD)/obj/tools/%/main.o $(ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS)

# ---- Tests ----

only = $(if $(ONLY),$(foreach test,$(1),$(if $(findstring $(ONLY),$(notdir $(test))),$(test))),$(1))
UNIT_TESTS := $(call only,$(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c)))
CLI_TESTS := $(call only,$(wildcard tests/cli/*.bats))

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/lib/libgfttests.a $(ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS) -lcmocka

test-programs: $(UNIT_TESTS) $(if $(CLI_TESTS),$(PROGRAMS))

test:
	@$(call packages,build install test peers)
	@$(MAKE) $(PARALLEL) test-programs
	@JOBS=$(JOBS) tests/run.sh $(BUILD) $(CLI_TESTS) $(UNIT_TESTS)

FILES ?= $(call files,codec learn tools tests docs,*.*) $(wildcard .ci/run)
SCRIPTS = $(filter %.sh %.bash %.bats .ci/run,$(FILES))

lint:
	@$(call packages,build test lint)
	@echo $(filter %.c %.h %.cpp,$(FILES)) | xargs -r clang-format --dry-run --Werror
	@echo $(SCRIPTS) | xargs -r shellcheck
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -P $(JOBS) -I {} \
		clang-tidy --quiet {} -- $(LANGUAGE) -fno-caret-diagnostics $(CPPFLAGS)

-include $(call files,$(BUILD)/obj,*.d)
