"""analysis.py PROGRAM TOOLS [PART...]: the time and memory of the whole analysis.

Times are wall clock, the median of several runs that take turns with their yardstick. Memory is
the peak of resident anonymous memory. Each result is checked before its time counts.
"""
import json
import math
import pathlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time

PROGRAM, TOOLS, *CHOSEN = sys.argv[1:]
WRITE_CALLS, READ_LOOP = f"{TOOLS}/write_calls", f"{TOOLS}/read_loop"
RATE = ("--link-rate", "10M")
RUNS = 5
PACKETS_PER_S = 50


def memory_mib(pid):
    try:
        status = pathlib.Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return 0
    return sum(int(line.split()[1]) for line in status.splitlines() if "RssAnon" in line) / 1024


def measure(command):
    """Seconds and MiB."""
    peaks, done = [0], threading.Event()

    def watch():
        while not done.wait(0.005):
            peaks.append(memory_mib(child.pid))

    start_s = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    watcher = threading.Thread(target=watch)
    watcher.start()
    status = child.wait()
    seconds = time.perf_counter() - start_s
    done.set()
    watcher.join()
    require(status == 0, f"{command[0]} exited with {status}")
    return seconds, max(peaks)


def compare(*commands, runs=RUNS):
    """For each command, its median seconds and its peak MiB."""
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    return [(statistics.median(s for s, _ in results), max(mib for _, mib in results))
            for results in zip(*rounds)]


def require(condition, complaint):
    if not condition:
        sys.exit("bench: " + complaint)


def analyze(path, output_format="json", rate=RATE):
    return [PROGRAM, "analyze", path, *rate, "--format", output_format]


def result_of(command):
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def write(folder, *recipe, streams, seconds):
    path = folder / ("-".join(map(str, recipe)) + ".pcap")
    with path.open("wb") as file:
        subprocess.run([WRITE_CALLS, *map(str, recipe)], stdout=file, check=True)
    found = result_of(analyze(path))
    require([s["packets"] for s in found["streams"]] == [PACKETS_PER_S * seconds] * streams,
            f"the streams of {path.name} are wrong")
    return path


def steady(folder, streams, seconds):
    return write(folder, "steady", streams, seconds, streams=streams, seconds=seconds)


def hosted(folder, kind, calls, seconds):
    return write(folder, kind, calls, seconds, streams=2 * calls, seconds=seconds)


def accuracy(command, calls):
    """Of the phones' paths, whose loads hosted_calls.c sets. Speed must not come from saying less."""
    found = {path["name"]: path for path in result_of(command)["paths"]}
    pairs = [(found[f"127.{1 + call // 256}.{call % 256}.0/24"], 0.1 * (1 + call % 9)) for call in range(calls)]
    errors = [abs(path["utilization"] - truth) for path, truth in pairs if path["utilization"] is not None]
    width = statistics.median(path["utilization_high"] - path["utilization_low"] for path, _ in pairs)
    return (f"{len(errors) / calls:.0%} get a figure, {100 * statistics.mean(errors or [math.nan]):.1f} points off, "
            f"in intervals of {100 * width:.0f}")


def speed(folder):
    for streams, seconds in (1000, 60), (10000, 10):
        path = steady(folder, streams, seconds)
        (ours_s, mib), (loop_s, _) = compare(analyze(path), [READ_LOOP, path])
        yield (f"{streams:,} streams, {streams * seconds * PACKETS_PER_S:,} packets: {ours_s:.2f} s "
               f"in {mib:.0f} MiB, {ours_s / loop_s:.2f} times libpcap's read loop ({loop_s:.2f} s)")
        path.unlink()


def paths(folder):
    for kind in "hosted", "polling":
        for calls, seconds, rates in (500, 60, (RATE, ())), (5000, 10, ((),)):
            path = hosted(folder, kind, calls, seconds)
            for rate in rates:
                ours = analyze(path, rate=rate)
                (ours_s, mib), (loop_s, _) = compare(ours, [READ_LOOP, path])
                yield (f"{calls:,} {kind} calls of {seconds} s, {'rate given' if rate else 'no rate'}: {ours_s:.2f} s in "
                       f"{mib:.0f} MiB, {ours_s / loop_s:.2f} times the read loop; {accuracy(ours, calls)}")
            path.unlink()


def tshark(folder):
    if not shutil.which("tshark"):
        yield "skipped, since it is not installed; run make deps bench"
        return
    for name, path, rate in (("1,000 streams", steady(folder, 1000, 60), RATE),
                             ("500 polling calls, no rate", hosted(folder, "polling", 500, 60), ())):
        (ours_s, our_mib), = compare(analyze(path, rate=rate))
        its_s, its_mib = measure(["tshark", "-n", "-q", "-r", path, "-o", "rtp.heuristic_rtp:TRUE",
                                  "-z", "rtp,streams"])
        yield (f"{name}: {its_s:.1f} s in {its_mib:.0f} MiB, which is {its_s / ours_s:.1f} times "
               f"our time and {its_mib / our_mib:.0f} times our memory")


def start(folder):
    (seconds, _), = compare(analyze(steady(folder, 2, 10), "text"), runs=21)
    yield f"one call of 10 s: {1000 * seconds:.0f} ms"


def scaling(folder):
    def growth(name, rate, *files):
        (small_s, small_mib), (large_s, large_mib) = compare(*(analyze(path, rate=rate) for path in files))
        for path in files:
            path.unlink()
        return (f"{name}: {small_s:.2f} and {large_s:.2f} s ({large_s / small_s:.1f} times), "
                f"{small_mib:.0f} and {large_mib:.0f} MiB")

    yield growth("200 streams for 1 and 10 minutes", RATE, steady(folder, 200, 60), steady(folder, 200, 600))
    yield growth("100 polling calls for 1 and 10 minutes, no rate", (),
                 hosted(folder, "polling", 100, 60), hosted(folder, "polling", 100, 600))
    yield growth("300 and 3,000 polling calls for 20 s, no rate", (),
                 hosted(folder, "polling", 300, 20), hosted(folder, "polling", 3000, 20))


def upstream(folder):
    for streams, seconds in (1000, 60), (200, 60), (200, 600):
        one = analyze(steady(folder, streams, seconds))
        two = [*one, "--upstream", write(folder, "before", streams, seconds, streams=streams, seconds=seconds)]
        require([s["upstream_lost"] for s in result_of(two)["streams"]] == [0] * streams,
                "not every stream was matched")
        (one_s, one_mib), (two_s, two_mib) = compare(one, two)
        yield (f"{streams:,} streams for {seconds} s: two captures {two_s:.2f} s in {two_mib:.0f} MiB, "
               f"{two_s / one_s:.2f} times one ({one_s:.2f} s in {one_mib:.0f} MiB)")


def flood(folder):
    for flows in 200_000, 2_000_000:
        path = write(folder, "flood", flows, streams=1, seconds=10)
        (seconds, mib), = compare(analyze(path))
        yield f"{flows:,} one-packet flows, and a call found whole: {seconds:.2f} s in {mib:.0f} MiB"


def day(_):
    calls, parts = 100_000, 8
    writer = subprocess.Popen([WRITE_CALLS, "day", str(calls)], stdout=subprocess.PIPE)
    reader = subprocess.Popen(analyze("-", "ndjson"), stdin=writer.stdout, stdout=subprocess.PIPE)
    writer.stdout.close()
    ended, levels = 0, []
    for line in reader.stdout:
        if (stream := json.loads(line))["type"] == "stream":
            require(stream["packets"] == 2 * PACKETS_PER_S and stream["call_id"], "a call is wrong")
            ended += 1
            # The last reading comes while the program still runs.
            if (ended + calls // 100) % (2 * calls // parts) == 0:
                levels.append(f"{memory_mib(reader.pid):.1f}")
    require(writer.wait() == reader.wait() == 0 and ended == 2 * calls, "the day's streams are wrong")
    yield f"{calls:,} calls as ndjson, MiB after every {24 // parts} hours: {', '.join(levels)}"


for part in speed, paths, tshark, start, scaling, upstream, flood, day:
    if not CHOSEN or part.__name__ in CHOSEN:
        with tempfile.TemporaryDirectory(prefix="rtpgauge-bench-") as scratch:
            for result in part(pathlib.Path(scratch)):
                print(f"{part.__name__:9}{result}", flush=True)
