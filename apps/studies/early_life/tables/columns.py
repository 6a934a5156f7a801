"""What the tables of early life and their calculations agree on."""

# For how long after a redd is dug its flows are summed up.
FLOW_DAYS = 70
SYNTHESIS = "stock-synthesis"
PART, RANKING = "synthesis-variant", "synthesis-ranking"
# Each choice in words, the simplest first.
CHOICES = {
    "recruitment": {"constant": "equal redds", "early-loss": "early loss", "forced": "loggers' losses"},
    "mortality": {
        "constant": "one mortality",
        "habitat": "mortality by habitat",
        "time": "mortality by time",
        "habitat-time": "mortality by habitat and time",
    },
    "movement": {"none": "no movement", "constant": "steady movement", "length": "movement by length"},
}
# The figures that are set side by side, with their headings.
RANKED_FIGURES: tuple[tuple[str, dict[str, str], str], ...] = (
    ("fry_per_redd", {}, "Fry per redd"),
    ("base_mortality", {"habitat": "low"}, "Mortality, low shore"),
    ("base_mortality", {"habitat": "high"}, "Mortality, high shore"),
    ("max_movement", {}, "Movement a week"),
)


def variant_name(options: dict[str, str]) -> str:
    return ", ".join(
        words[options.get(name) or next(iter(words))] for name, words in CHOICES.items()
    ).capitalize()
