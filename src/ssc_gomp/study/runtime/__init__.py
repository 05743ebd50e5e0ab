"""How the study runs: its config, its jobs, and the digests of the code behind them."""
