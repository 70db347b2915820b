"""The live class: what is kept of it, its rules, and what the teacher and each student may see."""
