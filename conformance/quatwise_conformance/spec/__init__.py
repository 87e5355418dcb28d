"""What is right: conventions, kinds of value, operations and their reference formulas."""
