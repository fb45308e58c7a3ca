"""The tolerances that more than one part of the engine must agree on."""

# Temperatures, in K.
SAME_TEMPERATURE = 1e-8  # closer than this, two differ only by the rounding of a shift or a change of units
APPROACH_TOLERANCE = 1e-3  # by which an exchanger may fall short of its approach and still be feasible

# Heat, as a fraction of the duty of all the streams.
ZERO_HEAT_FLOW = 1e-11  # a smaller flow in the cascade is rounding error
SAME_UTILITY = 1e-6  # two utility loads that differ by less are equal

# As a fraction of one stream's duty or flow, or of one installed area.
BALANCE_TOLERANCE = 1e-5  # by which a stream may miss its target and still be feasible
FRACTION_TOLERANCE = 1e-6  # by which the fractions of a split may miss 1
AREA_TOLERANCE = 1e-4  # by which the area needed may exceed the area installed
CLOSED_BRANCH = 1e-9  # the fraction that stands for a branch with no flow, since temperatures divide by it
