"""What a design is made of: each kind of component, with its keys, its response and its netlist."""
