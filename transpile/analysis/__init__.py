"""What a compiled circuit costs: gates, time, rotations and errors."""
