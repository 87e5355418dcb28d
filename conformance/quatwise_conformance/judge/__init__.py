"""From replies to a report: detect, grade, diagnose."""
