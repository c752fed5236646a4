PACKAGES_bench-live := iproute2

.PHONY: bench-live

# It needs root, for network namespaces. ONLY=few or ONLY=many runs one case.
bench-live: all $(BENCH_TOOLS)
	$(WITH_HARNESS) tests/bench/live.py $(abspath $(BUILD)/tests/bench) $(ONLY:%=-k %)
