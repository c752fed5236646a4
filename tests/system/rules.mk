# Tests with real phones, a real proxy and a real Prometheus. They need root, for network
# namespaces.

PACKAGES_test-system := iproute2 tcpdump prometheus kamailio kamailio-utils-modules sip-tester \
	kamailio-tls-modules openssl nftables baresip-core \
	gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
PACKAGES_bench-phones := iproute2 tcpdump baresip-core linphone-cli sip-tester ffmpeg
WITH_HARNESS = RTPGAUGE=$(abspath $(PROGRAM)) PYTHONPATH=tests/e2e $(PYTHON) -B

.PHONY: test-system bench-phones

test-system: all
	$(WITH_HARNESS) -m unittest discover -v -s tests/system -p 'test_*$(ONLY)*.py'

# Recording takes a quarter of an hour, and is done once.
RECORDINGS ?= $(BUILD)/phones
bench-phones: all
	$(WITH_HARNESS) tests/system/record_phones.py $(RECORDINGS)
	$(WITH_HARNESS) tests/system/score_phones.py $(RECORDINGS)
