"""The audit's constants. Each is a target that the product sets, derived, or found by experiment."""

# Targets: the errors that a designer would notice.
WORST_ERROR = 0.02  # in S, at a sample or between two; relative, where S is above 1
RMS_ERROR = 0.01
DECIBELS, WEAK, WEAKEST = 1.5, 0.1, 1e-5  # in a path between −20 and −100 dB
IMPEDANCE, LOSS, HIGHEST_Q = 0.05, 0.15, 100  # above that Q, a part is as good as lossless
DC_ERROR, DC_RESISTANCE = 0.1, 0.15  # in S, and relative
REFLECTION = 1.05  # outside an amplifier's band, over 1 or over the largest in the data
NULL = 0.01  # of the band, on each side: a narrower dip in a path need not keep its decibels
MATCHED, DIRECTIVITY = 0.25, 0.005  # a port that reflects less is a through's, known to an analyser's −46 dB

# Derived from Gaussian scatter, with room for an estimate of it that is low by a third.
NEIGHBOURS, SIGNIFICANT = 5, 3.0  # the RMS of 5 samples passes twice their scatter once in 60,000
MANY_NEIGHBOURS = 49  # their mean passes the scatter of one as seldom
STRETCHES = 16  # scatter is estimated in up to 48 stretches of the band, and seldom low in six in a row

# Found by experiment, on computed ladders whose true response is known, and on the corpus.
SHARP = 2.0  # a pole's damping in steps of the sweep, above which the samples always fix it
HIDDEN = 0.1  # and below which they see only its skirts
SPREAD = 2.0  # the worst error between samples, over its linear estimate; 0.4 to 2.5 was seen
WITH_DELAYS = 2.0  # and so much more with delays, which the estimate takes as right
QUIET = 1e-3  # a continuation to DC takes one sample for each multiple of this in the scatter
NARROW_BAND = 4  # its top over its bottom; at 3, one trend in twenty ended at the wrong DC
CALIBRATION = 0.02  # in S: a term that is fainter at the first sample may be an error of calibration
LINE_STEP, FEW_SAMPLES = 0.3, 20  # a first step in S that only a line makes, unless the samples are so few
