"""The constants of the fit. Frequencies are in units of the top of the band, and errors are in S.

Each says how it was set. A *target* is a choice of what the product aims at, or may spend. A *derived* one
follows from a formula or from floating point. The rest were found by *experiment*, on computed networks whose
true response is known and on the corpus; `benchmarks/trust.py` shows what a change to one does.
"""

import numpy as np

# The allowance: the error that each entry may have
PATH_ERROR = 0.08  # target: 0.7 dB at worst
IMPEDANCE_ERROR = 0.008  # target: at worst
LOSS_ERROR = 0.016  # target: of Q and of ESR, at worst
PEAK = 4.0  # derived: the worst error over the RMS, which noise reaches once in ten million samples
NOISE_MARGIN = 2  # experiment: times the survey's estimate of the noise, which is often low by nearly that
MISCALIBRATED = 1.0001  # experiment: a gain in passive data that shows an error of calibration
CALIBRATION_WIDTH = 0.05  # experiment: of the band; such an error does not come and go faster
COVERS = 0.5  # experiment: the allowance over a fault of the data that it must cover
BORDERLINE = 1.01  # target: a balanced gain that is 1 within an analyser's error
NEAR_NOISE = 1.5  # experiment: an amplifier's tolerance, over its noise
NEAR_AIM = 1.25  # target: times the allowance, which a repair may reach where it is dear,
FEW_PORTS = 4  # target: as it is with more ports than this

# The weights
PULL = 2.0  # experiment: the weighted miss, over the tolerance, of an entry that is outside its allowance
STRETCHES = 16  # experiment: of the band, in each of which a weight is eased
HARDLY = 0.1  # experiment: a miss, over the entry's size, at which it is not followed at all
EVEN = 3  # experiment: entries whose weights differ by less may as well share them
OWN_WEIGHTS = 1e6  # target: entries × order², up to which each entry has its own weights
MOST_ENTRIES = 64  # target: that have their own weights, or that the search keeps unmixed
TAIL_MIXES = 16  # experiment: random mixtures, which stand for the entries beyond those
LEAST_WEIGHT = 1e-4  # experiment: of the largest; less would hide that entry's gain from the repair

# The way to DC
INSIDE = 1 - 1e-9  # derived: the gain where DC is held, as the repair needs room; 25 nΩ at 50 Ω
HELD = 3  # experiment: the weight of a held point, over that of all samples together
GAP_SHARE = 0.1  # experiment: of the squared error, which missing the trend by its doubt costs
NEAR_TREND = 0.1  # experiment: beyond its doubt; the way to a point that is farther off is unknown
SURE_IMPEDANCE = 0.15  # target: a conductor stays this near the resistance that it shows
OFF_TREND = 2  # experiment: times its doubt, by which the way to DC may be off,
LINE_OFF_TREND = 0.4  # experiment: and that of a long line, as it decides how a step settles
NEAR_DC = 0.05  # experiment: a sweep that starts below this tells what the response is at DC

# Guards: made-up samples where there is no data
ABOVE = np.array([1.1, 1.3, 1.7, 2.5, 4, 8, 30, 1e3])  # experiment: where they stand above the band,
BELOW = np.array([0.9, 0.75, 0.55, 0.3, 0.1, 1e-3])  # experiment: and below, over the first frequency
GUARD = 0.1  # experiment: of the squared error, which a large response outside the band costs,
FIRMEST_GUARD = 2.5  # experiment: and at most, after repairs that were dear
WEAK_OUTSIDE = 30  # experiment: times its size in the band, which a weak path may reach outside it
Y_LEVEL = 1e-3  # experiment: the largest error for which the rough guards of Y and Z are weighted

# Floating point, time and memory
PRECISE = 3e-6  # derived: a relative error below which normal equations lose too many digits
ROUNDED = 1e-13  # derived: an asymmetry or an error that is only rounding
ABSURD = 1e-11  # target: a d or e term that would only put an absurd part into a circuit
EXACT = 1e-10  # experiment: a relative error at which a fit has the network's own poles, and so its DC
INFINITE = 1e8  # derived: Y or Z, over the reference, that is as good as a pole on the axis
FARTHEST = 1e4  # experiment: beyond this, a pole is a constant
DISTINCT = 1e-4  # experiment: the least relative distance between two poles
LOSSES = (0, 1e-6, 1e-5, 1e-4)  # experiment: one takes the poles of a lossless Y or Z clear of the axis
BY_MOMENTS = 64  # experiment: the order from which on the Gram matrix comes quicker from its moments
MOST_VALUES = 300_000  # target: in an array that need not be made whole, or read whole
MOST_PORTS_WEIGHED = 8  # target: in removing the data's gain, which takes the fourth power of their number
LARGE = 200  # target: an order at which each step takes long enough to be counted
CHEAP = 28  # target: an order up to which a step that may be in vain costs next to nothing
CHEAP_WORK = 1e7  # target: products in a step, up to which the same holds
CURVE_POINTS = 400  # target: in the record of the gain before the repair

# The order. Scores are natural logarithms.
POLES = 0.25  # target: twice the poles must bring the RMS error down by 1 − 2^−0.25, which is 16%,
AIMS = 0.13  # target: or the errors outside their allowance by 4 times
FREE_POLES = 10  # target: added to the order, so that the first few are cheap
MEETS_RMS = 0.2  # target: meeting the tolerance is worth twice the poles,
MEETS_AIMS = 0.1  # target: and meeting the allowance half that
WORST = 0.15  # target: the weight of the worst entry, among finished models
HEADROOM = 0.9  # target: the share of the tolerance that the fit may use; the rest is for the repair
LOUD = 0.005  # derived: noise that can hide a worst error of 0.02,
DISCOUNT = 0.7  # experiment: and the share of its power that the score then leaves out
NOISY = 3  # experiment: times the tolerance, beyond which the data's own errors rule
NEARLY_EXACT = 0.02  # experiment: of the tolerance; the data may then be exactly rational,
EXACTLY_RATIONAL = 60  # experiment: with up to so many poles
FEW = 16  # target: poles, up to which one more matters
CLEARLY = 0.1  # experiment: the margin by which a forecast score must win
FAR = 10  # experiment: at so many times the target, poles need not settle, as more are coming
COLLAPSE = 0.05  # experiment: of the error, which one step leaves when it has found the true poles
STANDS_OUT = 16  # derived: times the median power, which noise reaches once in 65,000 samples
SKIRTS = 5  # derived: the power of a resonance falls by this at twice its damping from the peak
FOLLOWED = 0.02  # experiment: a relative error above which a fit still lacks poles
MOST_LEVERAGE = 0.7  # experiment: at more, cross-validation is too gloomy about a true, narrow resonance

# A repair that costs accuracy
FREE_REPAIR = 0.03  # experiment: a rise of the score that is worth spare poles,
CHEAP_REPAIR = 0.08  # experiment: moved poles,
FAIR_REPAIR = 0.2  # experiment: and a new search,
TRIES = 6  # target: up to so many times
HOPELESS = 2  # experiment: times the error, at which a repair is dropped for other poles
TAME = 1.001  # experiment: a gain outside the band for which poles need not move
OVERSHOOT = 30  # experiment: times its gain, a model is drawn inside the limit there,
DEEPEST = 0.3  # experiment: and at most so far

# Further candidates, after a failed audit
NARROWEST = 0.4  # experiment: a pole's damping, in steps, at which it cannot hide between samples,
NEAR_BAND = 10.0  # experiment: and its largest size
COARSE = 1 / 8  # experiment: poles for the flight, for each sample, from which on echoes run out of samples
MORE_POLES = 12, 24  # experiment: a second search adds twice the order, within these,
GAINED = 0.75  # experiment: which must bring the worst error down to this share,
KEPT = 1.1  # target: and its errors may rise by this, as it drops the idle poles
RMS_RANK = 3  # target: beyond the tolerance, 40% more RMS error is as bad as one more failed check

# Thinning a fine sweep
THINNED_FROM = 600  # target: samples,
THINNED_PORTS = 16  # target: and up to so many ports
LONGEST_RUN = 768  # experiment: samples that a polynomial may stand for,
DEGREE = 9  # experiment: its degree,
KEPT_VALUES = 12  # experiment: and the values that are kept of it
NEGLIGIBLE = 0.1  # derived: of the allowed error, which adds half a percent to it
LIKE_NOISE = 1.5  # experiment: the scatter of the survey's estimate of the noise
ABOVE_NOISE = 12  # derived: times the mean square, which noise passes once in 160,000 values

# The compromise for a part that is not causal
MISSED = 12  # target: times the allowance, which is 10% in impedance or 20% in Q
CLEAN = 10  # experiment: times the noise, or the gain, for a miss that only causality explains
SLIGHT = 0.15  # target: the worst error of a compromise; beyond it, S is the better guide
POLES_A_DECADE = 1.5  # derived: real poles this far apart follow any power of f to a percent
OWN_POLES = 10  # experiment: more of the fit's own only chase what is not causal
ROOM_POLES = (-0.5 + 1.6j, -1.5 + 3j)  # experiment: poles above the band that leave room for passivity
OUTSIDE = 1 + np.append(np.geomspace(0.03, 300, 64), 1e6)  # experiment: where it is kept passive,
LOOSE = 0.02  # experiment: and the weight with which the last fit keeps to it there
AS_IMPEDANCE = 0.1  # experiment: an error in S, or a gain, that counts as a relative 1 in impedance,
AS_IMPEDANCE_AT_DC = 2.5  # experiment: and a relative error on the way to DC that does
LAWSON_SAMPLES = 100  # target: the samples,
LAWSON_ROUNDS = 30  # experiment: and the rounds that it takes

# Reading delays from the impulse response
PERIOD = 2 * np.pi  # derived: of the top frequency
APART = 12 * PERIOD  # target: a term with its lines costs a simulator as much as the poles for this time,
WORTH_A_LINE = 24  # derived: which are so many
RUN = 16  # experiment: samples, over which the phase steps of a flight agree,
STEADY = 0.7  # experiment: this well, and those of noise do not
CLEAR = 3  # experiment: times the tolerance, for a path that no fit could leave out
CELLS = 4  # derived: of time in a period, twice what a real wave needs
NEGATIVE = 0.1  # experiment: the share of the span, at its end, that stands for time before zero
SEEN = 0.01  # experiment: where a window is lower, it leaves too little of the data to tell its size
HOLE = 10  # experiment: steps, that part two bands of a sweep
SMOOTHING = 1 / 30  # experiment: of the band, over which sizes are averaged
RISE = 30  # derived: an arrival's power over the quiet before it; noise reaches this once in 1e13 cells
WORTH = 0.1  # target: of the allowed squared error; an arrival with less energy gets no term,
EARLY = 0.02  # target: and this much of an arrival may come before its term
TAIL = 10  # experiment: times the energy at the end of the span, which a tail may have as it comes round
FORERUNNER = 1e-4  # experiment: of an arrival's energy; what precedes it with more is never that tail
ECHOES = 5  # experiment: crossings of a line, after which little is left,
MOST_CROSSINGS = 9  # experiment: and nothing
DISPERSION = 1e-3  # experiment: loss moves an echo's peak by about this share of its time

# The terms with delays
MOST_WITH_DELAYS = 300  # target: poles, unless more are allowed
MOST_UNKNOWNS = 2500  # target: of an entry, as time grows with their cube,
MOST_FACTORS = 4e7  # target: and numbers in the factors of all entries
MOST_TERMS = 24  # target: of an entry
LONGEST = 40 * PERIOD  # experiment: the time that a term must ring for, once poles are many
FADED = 0.03  # target: of the tolerance, below which a path gets no terms,
FADED_SHARE = 0.003  # target: unless it is more than this share of its own peak
STEP_WEIGHT = 0.03  # experiment: of each e-fold of frequency, as all count alike in a step, beside the band's
END_WEIGHT = 0.01  # experiment: of each e-fold towards an end, where least squares leaves its largest error
TERM_GUARD = 0.2  # experiment: the price of a term's size in the band
TERM_ROOM = 10  # experiment: a term's size outside the band, over that at its edge,
LEAST_ROOM = 0.02  # experiment: and at least
PROBED = 2000  # experiment: random samples, which tell the degrees of freedom that a fit takes up
FILLED = 0.7  # experiment: of the allowance, up to which coefficients are dropped,
LEAST_BUDGET = 0.05  # target: or of its own squared error, that any entry may give up,
FOR_TERMS = 0.6  # experiment: and the share of that for whole terms
BATCH = 100  # experiment: coefficients that are dropped between two updates of the rest
