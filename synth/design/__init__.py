"""A design: its file, its figures and goals, its netlist, tuning and yield."""
