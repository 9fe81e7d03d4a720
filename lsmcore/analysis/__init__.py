"""What is measured of a network or a result: properties, energies, moduli and limit loads."""
