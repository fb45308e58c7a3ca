"""The trade of energy against capital: targets over many values of dt_min."""
