"""The plots. Each draws on an axis that it is given, and reads or changes no other state of matplotlib."""
