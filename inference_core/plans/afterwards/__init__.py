"""What follows a plan: its curve, its likely gain, and what a looser limit would give."""
