"""What several pages ask for or build on: the chosen chain, its import, its pictures and its backtest."""
