"""The searches behind `learn`, and the posterior that ranks what they find."""
