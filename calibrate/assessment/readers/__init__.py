"""One file for each kind of solver output. `kinds` tells them apart."""
