"""Russian doll search: a bound for each suffix of the circuit, from those of shorter ones."""
