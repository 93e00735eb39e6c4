"""Vector data: windows, zones and the features behind them."""
