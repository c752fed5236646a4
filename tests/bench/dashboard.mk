PACKAGES_bench-dashboard := tmux iproute2

.PHONY: bench-dashboard

# It needs root, for network namespaces.
bench-dashboard: all $(BENCH_TOOLS)
	$(WITH_HARNESS) tests/bench/dashboard.py $(abspath $(BUILD)/tests/bench)
