# make            the programs, in build/bin (MPI=1 lets gft-train run under mpirun)
# make python     the Python package, in build/python (pip install . installs it)
# make demo       trains on some of images/, scores the others against the DCT and JPEG, codes a stack, and designs kernels
# make test       the tests (ONLY=word picks files)
# make lint       clang-format, clang-tidy and shellcheck (FILES=... picks files)
# make lint-python  ruff and mypy
# make fuzz       each fuzz target for FUZZ_SECONDS (ONLY=word picks targets)
# make paper      the tables and the figure of the paper
# make bench      speed beside peers (ONLY=codec, efforts, stacks, training, glasso or python; IMAGES=folder)
# make figures    the docs' compression figures (TRAIN=, SCORE=, SCREEN= and DEPTH= name folders)
# make install    into PREFIX, under DESTDIR; make uninstall undoes it
# make dist       a source archive, in build/
#
# Goals other than all, python, dist, uninstall and clean first install the Debian packages that they lack,
# unless SETUP=no.
# BUILD=folder builds elsewhere, SANITIZE=address,undefined adds sanitizers, WERROR=1 makes warnings
# errors, and V=1 shows the commands.

VERSION := $(shell sed -n 's/^.define GFT_VERSION "\(.*\)"/\1/p' codec/gft.h)
MAJOR := $(firstword $(subst ., ,$(VERSION)))

BUILD ?= build
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
FUZZ_SECONDS ?= 600
OBJCOPY ?= objcopy
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
RUFF ?= ruff
JOBS ?= $(shell nproc)
CFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wvla $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all)
FREETYPE_HEADERS ?= /usr/include/freetype2
# Public headers name each other without a folder, as they are installed.
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -Icodec -Ilearn -isystem $(FREETYPE_HEADERS)
# Contraction would let compilers and CPUs disagree about the encoder's choices.
ALL_CFLAGS = $(LANGUAGE) -pthread -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno \
	$(WARNINGS) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS)
BLAS := -llapacke -lopenblas
# Each program keeps only those it calls, so gft-decode loads no BLAS and no libtiff.
ALL_LIBS = -Wl,--as-needed $(BLAS) -lpng -ljpeg -ltiff -lexif -lcjson -lcsv -lfreetype -lz -lm \
	$(LDLIBS)
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@

files = $(sort $(shell find $(1) -name '$(2)' 2>/dev/null))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call files,$(1),*.c))
packages = $(if $(filter no,$(SETUP)),true,tools/setup/packages.sh $(1))
# For goals that install packages first and then build on every core.
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
show = @mkdir -p $(@D) $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,&& echo '  $@')
Q = $(if $(V),,@)

PROGRAMS := $(patsubst tools/gft-%/main.c,$(BUILD)/bin/gft-%,\
	$(filter-out tools/gft-paper/%,$(wildcard tools/gft-*/main.c)))
ARCHIVES := $(addprefix $(BUILD)/lib/,libgfttools.a libgftlearn.a libgft.a)

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: FORCE all clean python demo test test-programs lint lint-python fuzz installables install uninstall dist

all: $(PROGRAMS)

clean:
	rm -rf $(BUILD)

# ---- Libraries and programs ----

$(BUILD)/obj/%.o: %.c
	$(show)
	$(Q)$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

# The Python package takes these from tools/, and needs no image library.
PYTHON_OWN := $(call objects,tools/python)
PYTHON_SHARED := $(call objects,tools/lib/cli tools/lib/kernels tools/lib/table)

$(filter-out $(PYTHON_OWN) $(PYTHON_SHARED),$(call objects,tools)): | $(BUILD)/versions.checked
$(BUILD)/versions.checked: tools/setup/versions.h
	$(Q)$(CC) $(LANGUAGE) $(CPPFLAGS) -fsyntax-only $< && mkdir -p $(@D) && touch $@

# The assembler includes these, unseen by -MMD.
$(BUILD)/obj/codec/model/builtin.o: $(wildcard codec/model/*.gftm)
$(BUILD)/obj/learn/design/targets/builtin.o: $(wildcard learn/design/targets/*.json)

# These stay out of the archive: gft-encode's stand in for the BLAS, and no other program may get them.
OWN_OBJECTS := $(call objects,tools/gft-encode tools/gft-decode tools/gft-paper)

$(BUILD)/lib/libgft.a: $(call objects,codec)
$(BUILD)/lib/libgftlearn.a: $(call objects,learn)
$(BUILD)/lib/libgfttools.a: \
	$(filter-out %/main.o $(PYTHON_OWN) $(OWN_OBJECTS),$(call objects,tools))
$(BUILD)/lib/libgftpython.a: $(PYTHON_SHARED)
$(BUILD)/lib/libgfttests.a: $(call objects,tests/support)
$(BUILD)/lib/%.a:
	$(show)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/gft-%: $(BUILD)/obj/tools/gft-%/main.o $(ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS)

$(BUILD)/bin/gft-encode: $(call objects,tools/gft-encode) $(ARCHIVES)
$(BUILD)/bin/gft-decode: $(call objects,tools/gft-decode) $(ARCHIVES)
$(BUILD)/bin/gft-encode $(BUILD)/bin/gft-decode:
	$(show)
	$(Q)$(LINK) $^ $(filter-out $(BLAS),$(ALL_LIBS)) -ldl

# With MPI, this object is linked ahead of the archive's team.o.
MPI_TEAM := $(BUILD)/obj/tools/gft-train/team-mpi.o
MPI_LIBS = $(shell pkg-config --libs ompi-c)
TRAIN_MAIN := $(BUILD)/obj/tools/gft-train/main.o
WITH_MPI := $(filter-out 0 no,$(MPI))

$(MPI_TEAM): tools/gft-train/team.c
	$(show)
	@pkg-config --exists ompi-c || $(call packages,mpi)
	$(Q)$(CC) $(ALL_CFLAGS) -DGFT_MPI $$(pkg-config --cflags ompi-c | sed 's/-I/-isystem /g') \
		-MMD -MP -c $< -o $@

$(BUILD)/bin/gft-train: $(TRAIN_MAIN) $(if $(WITH_MPI),$(MPI_TEAM)) $(ARCHIVES) $(BUILD)/mpi.setting
	$(show)
	$(Q)$(LINK) $(filter %.o %.a,$^) $(ALL_LIBS) $(if $(WITH_MPI),$(MPI_LIBS))

$(BUILD)/mpi.setting: FORCE
	@mkdir -p $(@D) && echo '$(WITH_MPI)' | cmp -s - $@ || echo '$(WITH_MPI)' >$@

PACKAGE := $(BUILD)/python/gft
python: $(PACKAGE)/libgft.so $(patsubst tools/%,$(BUILD)/%,$(wildcard tools/python/gft/*.*))
	@ln -sf ../../bin/gft-study $(PACKAGE)

# Both libraries in one, bound to itself whatever else the process has loaded.
# tools/python/folders.c says what it replaces of tools/lib, and forks.c why it wraps BLAS.
$(PACKAGE)/libgft.so: $(call objects,codec learn) $(PYTHON_OWN) $(BUILD)/lib/libgftpython.a
	$(show)
	$(Q)$(LINK) -shared -Wl,-Bsymbolic,--no-undefined $^ \
		$$(sed -n 's/^GATED(\([a-z0-9_]*\),.*/-Wl,--wrap=\1/p' tools/python/forks.c) \
		$(BLAS) -lcjson -lcsv -lm $(LDLIBS)

$(PACKAGE)/%: tools/python/gft/%
	@mkdir -p $(@D) && cp $< $@

demo:
	@$(call packages,build)
	@$(MAKE) $(PARALLEL) all
	@tools/setup/demo.sh $(BUILD)

# ---- Tests ----

only = $(if $(ONLY),$(foreach test,$(1),$(if $(findstring $(ONLY),$(notdir $(test))),$(test))),$(1))
UNIT_TESTS := $(call only,$(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c)) \
	$(patsubst tests/fuzz/seeds/%,$(BUILD)/tests/replay_%,$(wildcard tests/fuzz/seeds/*)))
TEST_ARCHIVES := $(BUILD)/lib/libgfttests.a $(ARCHIVES)
CLI_TESTS := $(call only,$(wildcard tests/cli/*.bats))
# A sanitized library does not load into a plain interpreter.
PYTHON_TESTS := $(if $(SANITIZE),,$(call only,$(wildcard tests/python/test_*.py)))

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS) -lcmocka

$(BUILD)/tests/replay_%: $(addprefix $(BUILD)/obj/tests/fuzz/,fuzz_%.o replay.o) $(TEST_ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS) -lcmocka

# Loaded into the programs under test, so it must not be sanitized itself.
$(BUILD)/tests/tools/faults.so: tests/tools/faults.c
	$(show)
	$(Q)$(CC) $(LANGUAGE) $(WARNINGS) -O1 -fPIC -shared $< -o $@

$(BUILD)/tests/tools/gft-train-mpi: $(TRAIN_MAIN) $(MPI_TEAM) $(ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS) $(MPI_LIBS)

# These need only libgft, so that another compiler or CPU family can build them.
PORTABLE_TOOLS := $(basename $(wildcard tests/tools/kernels.c tests/tools/digest.c))
$(PORTABLE_TOOLS:%=$(BUILD)/%): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/lib/libgft.a
	$(show)
	$(Q)$(LINK) $^ -lm

.PHONY: port-clang port-aarch64
port-clang: TOOLCHAIN := CC=clang
port-aarch64: TOOLCHAIN := CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar LDFLAGS=-static
port-clang port-aarch64: port-%:
	@$(MAKE) -s BUILD=$(BUILD)/$* $(TOOLCHAIN) $(PORTABLE_TOOLS:%=$(BUILD)/$*/%)

# Built where their optional packages are installed; their tests are skipped elsewhere.
if_works = $(if $(shell { $(1); } >/dev/null 2>&1 && echo yes),$(2))
OPTIONAL_TOOLS = $(call if_works,pkg-config --exists ompi-c,$(BUILD)/tests/tools/gft-train-mpi) \
	$(if $(PORTABLE_TOOLS),$(call if_works,command -v clang,port-clang) \
	$(call if_works,command -v qemu-aarch64 && test -e /usr/aarch64-linux-gnu/lib/libc.a && \
		command -v aarch64-linux-gnu-gcc,port-aarch64))
TEST_TOOLS := $(addprefix $(BUILD)/,tests/tools/recode tests/tools/toy_encoder tests/tools/faults.so $(PORTABLE_TOOLS)) \
	$(if $(SANITIZE),,$(OPTIONAL_TOOLS))
test-programs: $(UNIT_TESTS) $(if $(CLI_TESTS),installables $(TEST_TOOLS) $(BUILD)/paper/paper) \
	$(if $(PYTHON_TESTS),all python)

test:
	@$(call packages,build install test peers python)
	@$(MAKE) $(PARALLEL) test-programs
	@JOBS=$(JOBS) CC='$(CC)' SANITIZE=$(SANITIZE) PYTHON='$(PYTHON)' \
		tests/run.sh $(BUILD) $(CLI_TESTS) $(PYTHON_TESTS) $(UNIT_TESTS)

FILES ?= $(call files,codec learn tools tests docs,*.*) $(wildcard .ci/run)
SCRIPTS = $(filter %.sh %.bash %.bats .ci/run,$(FILES))

# The analyser's default budget for each function would take most of CI's ten minutes.
ANALYSIS := -Xclang -analyzer-config -Xclang max-nodes=20000

lint:
	@$(call packages,build test lint)
	@tests/includes.sh
	@echo $(filter %.c %.h %.cpp,$(FILES)) | xargs -r clang-format --dry-run --Werror
	@echo $(SCRIPTS) | xargs -r shellcheck -x
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -P $(JOBS) -I {} \
		clang-tidy --quiet {} -- $(LANGUAGE) -fno-caret-diagnostics $(ANALYSIS) $(CPPFLAGS)

lint-python:
	@$(call packages,python lint)
	@$(RUFF) format --quiet --check $(call files,tools tests docs,*.py)
	@$(RUFF) check --quiet $(call files,tools tests docs,*.py)
	@$(PYTHON) -m mypy --no-error-summary tools/python/gft tools/python/backend.py

# ---- The paper and the benchmarks ----

.PHONY: paper bench figures

$(BUILD)/paper/paper: $(call objects,tools/gft-paper) $(ARCHIVES)
	$(show)
	$(Q)$(LINK) $^ $(ALL_LIBS)

paper:
	@$(call packages,build)
	@$(MAKE) -s $(PARALLEL) $(BUILD)/paper/paper
	@$(BUILD)/paper/paper --force --figure $(BUILD)/paper/laplacians.png
	@echo 'The figure is $(BUILD)/paper/laplacians.png.'

bench:
	@$(call packages,build peers bench python)
	@$(MAKE) -s $(PARALLEL) all python \
		$(addprefix $(BUILD)/tests/,bench/block_covariance bench/calls tools/kernels)
	@set -e; for name in $(call only,codec efforts stacks training glasso python); do \
		PYTHON='$(PYTHON)' tests/bench/$$name.sh $(BUILD) $(IMAGES); \
	done

figures:
	@$(call packages,build peers figures)
	@$(MAKE) -s $(PARALLEL) all
	@tests/bench/figures.sh $(BUILD)

# ---- Fuzzing ----

FUZZERS = $(call only,$(patsubst %.c,$(BUILD)/fuzz/%,$(wildcard tests/fuzz/fuzz_*.c)))

$(BUILD)/tests/fuzz/%: $(BUILD)/obj/tests/fuzz/%.o $(TEST_ARCHIVES)
	$(show)
	$(Q)$(LINK) -fsanitize=fuzzer $^ $(ALL_LIBS) -lcmocka

fuzz:
	@$(call packages,build test fuzz)
	@$(MAKE) $(PARALLEL) BUILD=$(BUILD)/fuzz CC=clang SANITIZE=address,undefined,fuzzer-no-link \
		$(FUZZERS)
	@tests/fuzz/run.sh $(FUZZ_SECONDS) $(FUZZERS)

# ---- Installation ----

STAGE := $(BUILD)/stage
LIBRARIES := gft gftlearn
NAMES := $(notdir $(PROGRAMS))
HEADERS := $(wildcard codec/gft*.h learn/gft*.h)
LIBRARY_FILES := $(foreach l,$(LIBRARIES),lib$(l).a lib$(l).so.$(VERSION))

# Each takes privately what it needs from the archives after its own.
$(STAGE)/libgft.so.$(VERSION) $(STAGE)/libgft.a: $(call objects,codec)
$(STAGE)/libgftlearn.so.$(VERSION) $(STAGE)/libgftlearn.a: $(call objects,learn) $(BUILD)/lib/libgft.a

$(STAGE)/%.so.$(VERSION):
	$(show)
	$(Q)$(LINK) -shared -Wl,-soname,$*.so.$(MAJOR),--exclude-libs,ALL,--gc-sections $^ $(ALL_LIBS)

# One object in which only the shared library's symbols are global.
$(STAGE)/%.a: $(STAGE)/%.so.$(VERSION)
	$(show)
	$(Q)nm --dynamic --defined-only $< | sed 's/.* //' >$(@:.a=.symbols)
	$(Q)$(LD) -r --gc-sections $$(sed 's/^/-u /' $(@:.a=.symbols)) $(filter-out $<,$^) -o $(@:.a=.o)
	$(Q)$(OBJCOPY) --keep-global-symbols $(@:.a=.symbols) $(@:.a=.o)
	$(Q)rm -f $@ && $(AR) rcs $@ $(@:.a=.o)

$(STAGE)/%.1: $(BUILD)/bin/% tools/setup/manual.sh
	$(show)
	$(Q)tools/setup/manual.sh $< $(NAMES) >$@

installables: $(PROGRAMS) $(addprefix $(STAGE)/,$(LIBRARY_FILES) $(NAMES:=.1))

to = $(foreach path,$(1),"$(DESTDIR)$(PREFIX)/$(path)")
to_lib = $(foreach path,$(1),"$(DESTDIR)$(LIBDIR)/$(path)")
COMPLETIONS := share/bash-completion/completions
refresh_loader = $(if $(DESTDIR),,[ "$$(id -u)" != 0 ] || ! grep -qsx "$(LIBDIR)" /etc/ld.so.conf.d/* || \
	/sbin/ldconfig)

install:
	@$(call packages,build install)
	@$(MAKE) $(PARALLEL) installables
	install -d $(call to,bin include share/man/man1 $(COMPLETIONS)) $(call to_lib,pkgconfig)
	install -m 755 $(PROGRAMS) $(call to,bin)
	install -m 644 $(HEADERS) $(call to,include)
	install -m 644 $(NAMES:%=$(STAGE)/%.1) $(call to,share/man/man1)
	install -m 644 $(LIBRARY_FILES:%=$(STAGE)/%) $(call to_lib,.)
	set -e; for name in $(NAMES); do \
		install -m 644 tools/setup/completion.bash $(call to,$(COMPLETIONS)/$$name); \
	done
	set -e; for l in $(LIBRARIES); do \
		ln -sf lib$$l.so.$(VERSION) $(call to_lib,lib$$l.so.$(MAJOR)); \
		ln -sf lib$$l.so.$(MAJOR) $(call to_lib,lib$$l.so); \
		{ printf 'prefix=%s\nlibdir=%s\nversion=%s\n' "$(PREFIX)" "$(LIBDIR)" $(VERSION) | sed 's/ /\\ /g'; \
			cat tools/setup/$$l.pc.in; } | install -m 644 /dev/stdin $(call to_lib,pkgconfig/$$l.pc); \
	done
	@$(refresh_loader)

uninstall:
	rm -f $(call to,$(NAMES:%=bin/%) $(NAMES:%=share/man/man1/%.1) $(NAMES:%=$(COMPLETIONS)/%))
	rm -f $(call to,$(addprefix include/,$(notdir $(HEADERS)))) $(call to_lib,$(LIBRARY_FILES))
	rm -f $(call to_lib,$(foreach l,$(LIBRARIES),lib$(l).so lib$(l).so.$(MAJOR) pkgconfig/$(l).pc))
	@$(refresh_loader)

DISTRIBUTED := .ci .clang-format .clang-tidy .gitignore LICENSE Makefile README.md codec docs images \
	learn pyproject.toml tests tools

dist:
	@mkdir -p $(BUILD)
	tar --sort=name --owner=0 --group=0 --numeric-owner --exclude __pycache__ \
		--transform 's,^,gft-$(VERSION)/,S' \
		-czf $(BUILD)/gft-$(VERSION).tar.gz $(wildcard $(DISTRIBUTED))

-include $(call files,$(BUILD)/obj,*.d)
