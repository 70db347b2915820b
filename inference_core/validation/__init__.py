"""The best guess for each state, and how often such guesses hold on observations they did not see."""
