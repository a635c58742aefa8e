"""The parts of an ACVD design. Equation numbers are those of Nakai (2022)."""
