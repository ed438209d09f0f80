"""A folder of different views to one ranked list of findings."""

# Settings that hold for one view's pixels or one wall, and so for no folder of several.
ONE_VIEW = (
    "region",
    "exclude",
    "corners",
    "facade_size",
    "reference",
    "emissivity_tape",
    "emissivity_contact",
    "t_environment",
    "measured_flux",
    "sensitivity",
    "known_u",
    "wall",
    "keep_outliers",
)
