# `make deps demo` and `make deps test` are all the set-up.

VERSION := 0.1.0
BUILD ?= build
PROGRAM ?= rtpgauge
CFLAGS ?= -O2 -g
PYTHON ?= python3
JOBS := $(shell nproc)

# Where `make install` puts things, below DESTDIR. An empty UNITDIR leaves the systemd unit out.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/rtpgauge
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
UNITDIR ?= $(PREFIX)/lib/systemd/system

# The usual goals build on all cores. Others, such as clean and bench, must not run side by side.
ifeq ($(MAKELEVEL)$(filter-out deps all demo install test,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(JOBS)
endif

# V=1 shows the commands. Otherwise one line stands for all the compiling.
QUIET := $(if $(V),,@)
ANNOUNCE = $(if $(V)$(announced),,$(eval announced := yes)echo "  compile the sources";)

# Debian packages. `deps` installs PACKAGES, and PACKAGES_goal for each goal named beside it.
PACKAGES := gcc libc6-dev pkg-config libpcap-dev zlib1g-dev libzstd-dev libpcre2-dev liblapacke-dev \
	libopenblas-serial-dev libncurses-dev libjansson-dev libmicrohttpd-dev libcmocka-dev python3
PACKAGES_test := tmux iproute2 zstd
PACKAGES_test-sanitized := $(PACKAGES_test)
PACKAGES_lint := clang-format clang-tidy mandoc

LIBRARIES := libpcap zlib libzstd libpcre2-8 lapacke blas ncursesw libmicrohttpd
# Tables leave their last members at zero on purpose, which clang alone would warn of.
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla -Wcast-qual \
	-Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wno-missing-field-initializers
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# Expanded late, because `deps` may install pkg-config in the same run.
LIBRARY_FLAGS = $(filter -I%,$(shell pkg-config --cflags $(LIBRARIES)))
LANGUAGE = -std=c11 -fopenmp-simd -D_GNU_SOURCE -I. -I$(BUILD)/generated $(patsubst -I%,-isystem %,$(LIBRARY_FLAGS))
COMPILE = $(CC) $(LANGUAGE) -pthread -fno-math-errno -fno-trapping-math $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(CFLAGS) -Wl,--as-needed $(LDFLAGS)
LINK_LIBRARIES = $(shell pkg-config --libs $(LIBRARIES)) -lm $(LDLIBS)

FOLDERS := base capture rtp models tables estimator cli
sources_in = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))
objects_of = $(patsubst %.c,$(BUILD)/%.o,$(1))
# Nothing calls blas_threads.c, so it would not be taken from an archive.
MAINS := cli/main.c cli/embed_tables.c cli/blas_threads.c
SOURCES := $(filter-out $(MAINS),$(call sources_in,$(FOLDERS)))
SOLVER_SOURCES := $(filter base/% models/% tables/%,$(SOURCES))
COMMANDS := $(sort $(basename $(notdir $(wildcard cli/commands/*.c))))
# The numbers do not depend on compiler flags, so every variant of the build shares them.
BUILTIN_TABLES ?= $(BUILD)/generated/builtin_tables.c
ARCHIVE := $(BUILD)/librtpgauge.a
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(call sources_in,tests/unit))
TEST_SUPPORT := $(BUILD)/libtestsupport.a
AFTER_DEPS := $(filter deps,$(MAKECMDGOALS))

.PHONY: all deps demo install uninstall test test-unit test-e2e test-sanitized lint format clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:

all: $(PROGRAM)

deps:
	@sh .ci/install-packages $(PACKAGES) $(foreach goal,$(or $(filter-out deps,$(MAKECMDGOALS)),test),$(PACKAGES_$(goal)))

$(PROGRAM): $(BUILD)/cli/main.o $(BUILD)/cli/blas_threads.o $(ARCHIVE)
	@echo "  link $@"
	$(QUIET)$(LINK) -o $@ $^ $(LINK_LIBRARIES)

$(ARCHIVE): $(call objects_of,$(SOURCES)) $(addprefix $(BUILD)/generated/,builtin_tables.o assets.o)
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/%.o: %.c | $(BUILD)/generated/build_info.h
	@$(ANNOUNCE) mkdir -p $(@D)
	$(QUIET)$(COMPILE) $(if $(filter tests/%,$<),-Wall,$(WARNINGS) $(WERROR)) -c -o $@ $<

# A file in cli/commands/ is a command. The header is replaced only when it changes.
$(BUILD)/generated/build_info.h: FORCE | $(AFTER_DEPS)
	@mkdir -p $(@D)
	@printf '#define RTPGAUGE_VERSION "%s"\n#define RTPGAUGE_COMMANDS(X) %s\n' \
		'$(VERSION)' '$(foreach name,$(COMMANDS),X($(name)))' > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# The solvers run at build time, and again only when the code that they use has changed.
$(BUILD)/libsolvers.a: $(call objects_of,$(SOLVER_SOURCES))
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/embed_tables: $(BUILD)/cli/embed_tables.o $(BUILD)/cli/blas_threads.o $(BUILD)/libsolvers.a
	$(QUIET)$(LINK) -s -Wl,--build-id=none -o $@.new $^ $(LINK_LIBRARIES)
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(BUILD)/generated/builtin_tables.c: $(BUILD)/embed_tables
	@echo "  solve the built-in tables"
	@$< > $@

$(BUILD)/generated/builtin_tables.o: $(BUILTIN_TABLES)
	$(QUIET)$(COMPILE) -c -o $@ $<

# cli/render/html/page.css becomes the string asset_page_css.
$(BUILD)/generated/assets.c: $(wildcard cli/render/html/*.css cli/render/html/*.js) | $(BUILD)/generated/build_info.h
	@for file in $^; do echo "const unsigned char asset_$$(basename $$file | tr . _)[] = {"; \
		od -An -v -tu1 $$file | sed 's/[0-9][0-9]*/&,/g'; echo '0};'; done > $@

$(BUILD)/generated/assets.o: $(BUILD)/generated/assets.c
	$(QUIET)$(COMPILE) -c -o $@ $<

demo: all
	./$(PROGRAM) calls examples/complaints.pcap.gz
	./$(PROGRAM) analyze examples/busy-link.pcap.gz --link-rate 2M

MANUALS := $(wildcard man/*)
DOCUMENTS := $(wildcard README.md docs/*) $(shell find examples -type f)
UNITS := $(if $(UNITDIR),$(filter %.service,$(DOCUMENTS)))
installed_manual = "$(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(notdir $(1))"
installed_unit = "$(DESTDIR)$(UNITDIR)/$(notdir $(1))"

install: all
	install -D -m 755 $(PROGRAM) "$(DESTDIR)$(BINDIR)/rtpgauge"
	install -D -m 644 cli/completion.bash "$(DESTDIR)$(COMPLETIONDIR)/rtpgauge"
	$(QUIET)$(foreach page,$(MANUALS),install -D -m 644 $(page) $(call installed_manual,$(page)) &&) :
	$(QUIET)$(foreach name,$(DOCUMENTS),install -D -m 644 $(name) "$(DESTDIR)$(DOCDIR)/$(name)" &&) :
	$(QUIET)$(foreach unit,$(UNITS),sed -E 's|/usr(/local)?/bin/rtpgauge|$(BINDIR)/rtpgauge|' $(unit) | \
		install -D -m 644 /dev/stdin $(call installed_unit,$(unit)) &&) :

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/rtpgauge" "$(DESTDIR)$(COMPLETIONDIR)/rtpgauge"
	$(QUIET)rm -f $(foreach page,$(MANUALS),$(call installed_manual,$(page))) \
		$(foreach name,$(DOCUMENTS),"$(DESTDIR)$(DOCDIR)/$(name)") \
		$(foreach unit,$(UNITS),$(call installed_unit,$(unit)))
	$(QUIET)[ ! -d "$(DESTDIR)$(DOCDIR)" ] || find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete

$(TEST_SUPPORT): $(call objects_of,$(call sources_in,tests/support))
	@rm -f $@ && $(AR) qcs $@ $^

$(UNIT_TESTS): %: %.o $(TEST_SUPPORT) $(ARCHIVE)
	$(QUIET)$(LINK) -o $@ $^ $(LINK_LIBRARIES) -lcmocka -ljansson $(TEST_LDFLAGS)

test: test-unit test-e2e

# ONLY=word narrows a run to the test files with that word in their path.
CHOSEN_UNIT_TESTS = $(foreach test,$(UNIT_TESTS),$(if $(findstring $(or $(ONLY),/),$(test)),$(test)))
test-unit: $(CHOSEN_UNIT_TESTS)
	@status=0; for test in $^; do echo "$$test"; $$test || status=1; done; exit $$status

test-e2e: all | $(if $(filter test,$(MAKECMDGOALS)),test-unit test-fuzz-replay)
	RTPGAUGE=$(abspath $(PROGRAM)) $(PYTHON) -B -m unittest discover -s tests/e2e -p 'test_*$(ONLY)*.py'

test-sanitized: all
	$(MAKE) -j$(JOBS) test BUILD=$(BUILD)/sanitized PROGRAM=$(BUILD)/sanitized/rtpgauge \
		BUILTIN_TABLES=$(BUILTIN_TABLES) CFLAGS='-O1 -g $(SANITIZERS)'

# FILES='a.c b.h' narrows lint and format.
FILES ?= $(sort $(shell find $(FOLDERS) tests -name '*.[ch]' 2>/dev/null))
lint: $(BUILD)/generated/build_info.h
	@clang-format --dry-run --Werror $(FILES)
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -r -P$(JOBS) -I{} clang-tidy --quiet {} -- $(LANGUAGE)
	@mandoc -Tlint -Wwarning man/*

format:
	@clang-format -i $(FILES)

clean:
	rm -rf $(BUILD) $(PROGRAM)

-include $(wildcard tests/*/rules.mk debian/rules.mk)
-include $(shell find $(addprefix $(BUILD)/,$(FOLDERS) tests generated) -name '*.d' 2>/dev/null)
