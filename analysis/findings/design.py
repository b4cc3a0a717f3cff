"""The study's design: every choice that could steer its answer."""

# The question
RULES = ["lmp+loc", "tlmp"]
STANCES = ["price-taker", "price-maker"]
RULEBOOKS = ["bare", "typical"]
MAIN_SIGMA = 0.03
# Each fleet, with its levels of forecast error. A second level for the batteries would take a third of the hour.
FLEETS = {"five-zones": [0.01, 0.03], "isone8": [0.01, 0.03], "isone8-storage": [0.03], "RTS-GMLC": [0.01, 0.03]}
MARKETS = [(fleet, rulebook, sigma) for fleet, sigmas in FLEETS.items() for rulebook in RULEBOOKS for sigma in sigmas]
# The first of the case's two days, so that every fleet's day is 24 hours.
RTS_HOURS = 24

# One search for every agent and rulebook, so that a difference is the rulebook's. An agent skips what it lacks.
# The prices' ranges are given, since the default ones are narrower without a rulebook.
SEARCH = "adder=-250..1000,ramp_share,capacity_share,spread=0..500,energy_share"
# Bids for each rule and stance: two thirds of the default, which keeps the whole study within an hour.
BUDGET = 220
# A multiple of isone8's 90 load samples.
SCORED_DAYS = 90
TRUTHFUL_DAYS = 360

# Each part of `typical` is taken out in turn, for the agents that gain most in the bare market.
PARTS = {
    "the fixed start": ["market.start=free"],
    "forward sales": ["market.forward_share=0"],
    "offer limits": ["offers=none"],
    "mitigation": ["mitigation=none"],
    # Conduct alone then decides. This one was chosen after a pilot on five-zones.
    "the impact test": ["mitigation.impact_adder=none", "mitigation.impact_markup=none"],
}
PART_FLEETS = ["five-zones", "isone8"]
PART_AGENTS = 6

# Play settles among the price-makers that gain most, each choosing among these entrants.
SEATS = 3
ENTRANTS = "truthful,markup,ramp-withholding,best-response"
MATCH_DAYS = 18
REPETITIONS = 5

# The paper's Appendix H. Levels A to H are multiples of a scenario's own ramps, from a half, rising by the root of two.
SWEEP_DAYS = 400
SWEEP_NOISE = 0.04
SWEEP_WINDOW = 4
SWEEP_SIGMAS = [0, 0.02, 0.04, 0.06]
RAMP_LEVELS = {level: round(0.5 * 2 ** (step / 2), 2) for step, level in enumerate("ABCDEFGH")}
# By market: its own `ramp_scale`, the levels that the paper reports on, and the paper's share of days.
SWEEPS = {"duck-3": (1.0, "ABC", "80-90%"), "isone8": (0.5, "ABCDE", "99-100%")}
