"""Whether, when and by which way runs get to chosen states."""
