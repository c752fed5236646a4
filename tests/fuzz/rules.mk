# `make deps fuzz` runs each tests/fuzz/fuzz_NAME.c under libFuzzer, ASan and UBSan, starting from
# what seeds() in tests/fuzz/seeds_NAME.py yields. ONLY=word narrows it, and -j runs several at once.
# An input that fails is written to tests/fuzz/findings/NAME/. Commit it with its fix: `make test`
# replays the findings and the seeds, with any compiler. A zstd frame may ask for a window of 2 GiB.

FUZZ_SECONDS ?= 300
FUZZ_CC ?= clang
PACKAGES_fuzz := clang libclang-rt-dev

FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
CHOSEN_FUZZ_NAMES = $(foreach name,$(FUZZ_NAMES),$(if $(findstring $(or $(ONLY),/),/$(name)),$(name)))
FUZZ_BUILD := $(BUILD)/fuzz

.PHONY: fuzz fuzzers test-fuzz-replay

fuzz: $(addprefix fuzz-,$(CHOSEN_FUZZ_NAMES))

fuzz-%: fuzzers $(BUILD)/seeds/%
	@mkdir -p $(FUZZ_BUILD)/corpus/$* tests/fuzz/findings/$*
	@echo "  fuzz $* for $(FUZZ_SECONDS) s, logging to $(FUZZ_BUILD)/$*.log"
	@$(FUZZ_BUILD)/tests/fuzz/fuzz_$* -max_total_time=$(FUZZ_SECONDS) -timeout=10 -malloc_limit_mb=4096 \
		-artifact_prefix=tests/fuzz/findings/$*/ $(FUZZ_BUILD)/corpus/$* $(BUILD)/seeds/$* \
		> $(FUZZ_BUILD)/$*.log 2>&1 || { tail -n 60 $(FUZZ_BUILD)/$*.log; exit 1; }
	@echo "  $*: $$(tail -n 1 $(FUZZ_BUILD)/$*.log)"

fuzzers: all
	@$(MAKE) --no-print-directory $(CHOSEN_FUZZ_NAMES:%=$(FUZZ_BUILD)/tests/fuzz/fuzz_%) \
		BUILD=$(FUZZ_BUILD) BUILTIN_TABLES=$(BUILTIN_TABLES) CC='$(FUZZ_CC)' \
		CFLAGS='-O1 -g $(SANITIZERS) -fsanitize=float-cast-overflow,fuzzer-no-link'

$(FUZZ_NAMES:%=$(BUILD)/tests/fuzz/fuzz_%): %: %.o $(ARCHIVE)
	$(QUIET)$(LINK) -fsanitize=fuzzer -o $@ $^ $(LINK_LIBRARIES)

$(BUILD)/seeds/%: tests/fuzz/seeds_%.py tests/fuzz/write_seeds.py $(PROGRAM)
	@rm -rf $@
	@RTPGAUGE=$(abspath $(PROGRAM)) PYTHONPATH=tests/e2e $(PYTHON) -B tests/fuzz/write_seeds.py $* $@

$(BUILD)/tests/fuzz/replay_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/replay.o $(ARCHIVE)
	$(QUIET)$(LINK) -o $@ $^ $(LINK_LIBRARIES)

replay-%: $(BUILD)/tests/fuzz/replay_% $(BUILD)/seeds/%
	@$< $(BUILD)/seeds/$*/* $(wildcard tests/fuzz/findings/$*/*)

test-fuzz-replay: $(addprefix replay-,$(CHOSEN_FUZZ_NAMES))
test: test-fuzz-replay
