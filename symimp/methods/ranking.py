"""The methods, best first. A new family is a new module and a line here."""

from symimp.methods import cells, faces, homogeneous, level_sets, moments, multilinear, ridge, separable
from symimp.methods.context import Method

RANKING = (
    Method("separable", separable.profile, separable.mean),
    Method("multilinear", multilinear.profile, multilinear.mean),
    Method("moments", moments.profile, moments.mean),
    Method("ridge", ridge.profile, ridge.mean),
    Method("level sets", level_sets.profile, level_sets.mean),
    Method("homogeneous", mean=homogeneous.mean),
    Method("cells", mean=cells.mean),
    Method("faces", profile=faces.profile),
)

# These only take a function apart. They are quick, and enough to write the definition down as integrals.
PLAIN = ("separable", "multilinear", "faces")
