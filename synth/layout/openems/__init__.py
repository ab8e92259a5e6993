"""A board in openEMS, the finite-difference time-domain solver, which is run as a separate program."""
