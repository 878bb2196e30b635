"""The sections of the calculation record that the user may leave out."""

OPTIONAL_SECTIONS = {
    "curves": "Curves",
    "methods": "Methods side by side",
    "constraints": "Architectural constraints",
    "cut_sets": "Cut sets",
    "importance": "Importance",
    "markov": "Markov blocks",
    "beta": "Justification of β",
    "checklist": "Dependency checklist",
    "uncertainty": "Uncertainty",
    "advice": "Ways to the target",
}
