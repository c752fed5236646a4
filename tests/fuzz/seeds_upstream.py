"""Calls of 20 ms at two points, in the layout of fuzz_upstream.c."""
TWENTY_MS, HALF_MS, TWO_MBIT = 228, 144, 63


def run(senders=1, wait=HALF_MS, step=0, lost_here=0, lost_there=0, leap=0, data=0, faults=0):
    return bytes((senders, 150, TWENTY_MS, wait, step, lost_here, lost_there, leap, data, faults))


def seeds():
    for pace in b"\0", b"\1":
        for fault in range(6):
            yield pace + run(faults=1 << fault) + run(lost_here=9, lost_there=9, faults=1 << fault)
        yield pace + run() + run(step=200, faults=0xC0) + run(lost_there=255) + run(leap=200)
        yield pace + run(wait=0, data=TWO_MBIT) * 3 + run(wait=0, data=TWO_MBIT, faults=0x20)
