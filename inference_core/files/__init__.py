"""Reading and writing chains. Reading goes through `formats`, `proposal`, `counting` and `interpretation`."""
