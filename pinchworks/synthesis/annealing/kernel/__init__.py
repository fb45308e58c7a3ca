"""The compiled inner loop of the cost search. It works in place on the fixed-size records of `records`."""
