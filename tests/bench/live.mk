PACKAGES_bench-live := iproute2
PACKAGES_bench-live-calls := iproute2

.PHONY: bench-live bench-live-calls

# It needs root, for network namespaces. ONLY=few, many or polling runs one case.
bench-live: all $(BENCH_TOOLS)
	$(WITH_HARNESS) tests/bench/live.py $(abspath $(BUILD)/tests/bench) $(ONLY:%=-k %)

bench-live-calls: all
	$(WITH_HARNESS) tests/bench/live_calls.py
