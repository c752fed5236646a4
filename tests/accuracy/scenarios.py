"""Random links of each kind of traffic, as options for `rtpgauge simulate`."""
import random
from dataclasses import dataclass

SLOW_RATES_BPS = (1_000_000, 1_544_000, 3_000_000, 6_000_000, 8_000_000, 16_000_000)
FAST_RATES_BPS = (25_000_000, 45_000_000, 100_000_000, 155_000_000)
# The last three are in no built-in table.
MIXES = ("imix", "large", "bimodal", "small", "52:5,1380:3", "90:2,400:2,1200:1", "100,1000")
CODECS = ("g711", "g711", "g711:10ms", "g711:30ms", "g722", "g729", "g729:40ms", "ilbc", "opus")
SMOOTH_NOISES = ("half-normal", "exponential", "uniform", "lognormal")


@dataclass
class Scenario:
    kind: str
    link_bps: int
    link_options: list[str]  # beside the rate, what a user would say of the link
    options: list[str]


def base(draw: random.Random) -> dict:
    return {
        "link-rate": draw.choice(SLOW_RATES_BPS),
        "load": round(draw.uniform(0.25, 0.92), 3),
        "calls": draw.choice((1, 1, 2, 2)),
        "codec": draw.choice(CODECS),
        "mix": draw.choice(MIXES),
        "noise": f"{draw.choice((5, 10, 20, 40))}us",
        "noise-shape": draw.choice(SMOOTH_NOISES),
        "skew": 100,
    }


def noisy(draw: random.Random) -> dict:
    shape = draw.choice(SMOOTH_NOISES + ("tick",))
    sizes_ms = (1, 4, 8, 15.6) if shape == "tick" else (0.2, 0.5, 1, 3, 8)
    return {"noise": f"{draw.choice(sizes_ms)}ms", "noise-shape": shape}


def polling(draw: random.Random) -> dict:
    return {"noise": f"{draw.uniform(0.9, 16):.3f}ms", "noise-shape": draw.choice(("tick", "sleep")),
            "blur": f"{draw.choice((20, 50, 100))}us"}


def priority(draw: random.Random) -> dict:
    link_bps = draw.choice(SLOW_RATES_BPS)
    return {"link-rate": link_bps, "priority-rate": link_bps // 3, "load": round(draw.uniform(0.25, 1.1), 3)}


def two_hops(draw: random.Random) -> dict:
    link_bps = draw.choice(SLOW_RATES_BPS[:4])
    return {"link-rate": link_bps, "mix": draw.choice(MIXES[:3]),
            "second-hop": f"{int(link_bps * draw.uniform(4, 25))}:{draw.randint(15, 45)}%"}


def step(draw: random.Random) -> str:
    return f"{draw.uniform(5, 55):.1f}s:{draw.choice((-1, 1)) * draw.choice((0.5, 3, 15, 80))}ms"


def many_calls(draw: random.Random) -> dict:
    link_bps = draw.choice((2_000_000, 4_000_000, 10_000_000))
    share = draw.uniform(0.2, 0.7)
    return {"link-rate": link_bps, "codec": "g711", "calls": int(share * link_bps / 87_200),
            "load": draw.choice((None, round(draw.uniform(share + 0.05, 0.9), 3)))}


def trunk(draw: random.Random) -> dict:
    link_bps = draw.choice((1_000_000, 2_000_000, 4_000_000))
    silence = draw.choice((None, True))
    call_bps = 34_000 if silence else 87_200
    return {"link-rate": link_bps, "codec": "g711", "silence": silence, "load": None, "mix": None,
            "calls": int(draw.uniform(0.6, 0.98) * link_bps / call_bps)}


def overload(draw: random.Random) -> dict:
    return {"load": round(draw.uniform(1.03, 1.4), 2),
            "buffer": draw.choice(("50p", "40ms", "200ms", "600ms"))}


def filling(draw: random.Random) -> dict:
    later = overload(draw)
    return {"link-rate": draw.choice(SLOW_RATES_BPS + FAST_RATES_BPS[:2]), "buffer": later["buffer"],
            "load": round(draw.uniform(0.25, 0.7), 3),
            "load-step": f"{draw.uniform(5, 45):.1f}s:{later['load']}"}


# What each kind changes in the base. None leaves an option out, and True is a flag.
KINDS = {
    "poisson": lambda draw: {},
    "batches": lambda draw: {"batch": draw.choice((2, 5, 16))},
    "on-off": lambda draw: {"cross": "onoff"},
    "hidden-calls": lambda draw: {"cross": "voice", "mix": None, "codec": "g711", "hold": 120,
                                  "link-rate": draw.choice(SLOW_RATES_BPS[:4])},
    "steady-calls": lambda draw: {"cross": "steady-voice", "mix": None, "codec": "g711", "hold": 120,
                                  "link-rate": draw.choice(SLOW_RATES_BPS)},
    "few-calls": lambda draw: {"link-rate": draw.choice((1_544_000, 2_000_000, 3_000_000)),
                               "codec": "g711", "calls": draw.choice((3, 4, 5)),
                               "load": round(draw.uniform(0.35, 0.9), 3)},
    "captured-calls": many_calls,
    "trunk": trunk,
    "silence": lambda draw: {"silence": True, "calls": 2},
    "route-change": lambda draw: {draw.choice(("route-change", "clock-step")): step(draw)},
    "lossy": lambda draw: {"loss": draw.choice((0.02, 0.05, 0.15))},
    "overload": overload,
    "filling": filling,
    "shaper": lambda draw: {"burst": draw.choice((1600, 3028, 5000))},
    "fast-link": lambda draw: {"link-rate": draw.choice(FAST_RATES_BPS), "calls": 4},
    "one-quiet-sender": lambda draw: {**noisy(draw), "calls": 3, "noisy-calls": 2, "load": 0.3
                                      + round(draw.uniform(0, 0.6), 3)},
    "noisy-senders": noisy,
    "polling": polling,
    "idle-polling": lambda draw: {**polling(draw), "load": None, "mix": None},
    "slips": lambda draw: {"slips": f"{draw.uniform(2, 15):.1f}s:{draw.choice((5, 20, 60))}ms"},
    "stalls": lambda draw: {"stalls": f"{draw.uniform(1, 10):.1f}s:{draw.choice((10, 40, 150))}ms"},
    "slow-clock": lambda draw: {"slow-clock": f"{draw.choice((0.2, 1, 4))}%"},
    "priority": priority,
    "two-hops": two_hops,
    "wi-fi": lambda draw: {"wifi": f"{draw.randint(10, 40)}%"},
    "idle-noisy": lambda draw: {**noisy(draw), "load": None, "mix": None},
}


def scenario(kind: str, seed: int) -> Scenario:
    draw = random.Random(f"{kind} {seed}")
    chosen = {**base(draw), **KINDS[kind](draw), "seed": draw.randrange(1 << 30)}
    options = []
    for name, value in chosen.items():
        if value is not None:
            options += [f"--{name}"] if value is True else [f"--{name}", str(value)]
    link_options = [word for name in ("burst", "priority-rate") if name in chosen
                    for word in (f"--{name}", str(chosen[name]))]
    return Scenario(kind, chosen["link-rate"], link_options, options)
