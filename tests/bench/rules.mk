# `make deps bench` measures the analysis; docs/performance.md has the figures. The other benchmarks
# have goals of their own, in the files included below.
PACKAGES_bench := tshark
BENCH_TOOLS := $(addprefix $(BUILD)/tests/bench/,write_calls read_loop live_sender)

.PHONY: bench

$(BENCH_TOOLS): %: %.o $(ARCHIVE)
	$(QUIET)$(LINK) -o $@ $(filter %.o,$^) $(ARCHIVE) $(LINK_LIBRARIES)

$(BUILD)/tests/bench/write_calls: $(BUILD)/tests/bench/hosted_calls.o

# ONLY=word narrows it to some of speed, paths, tshark, start, scaling, upstream, flood and day.
bench: all $(BENCH_TOOLS)
	@$(PYTHON) -B tests/bench/analysis.py $(abspath $(PROGRAM) $(BUILD)/tests/bench) $(ONLY)

include $(filter-out %/rules.mk,$(wildcard tests/bench/*.mk))
