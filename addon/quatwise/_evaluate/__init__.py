"""How a formula runs: on floats, on blocks of rows, in threads, or in the C kernel."""
