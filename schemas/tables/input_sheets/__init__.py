"""The input sheets of our own workbook: their layout, the notation of their cells, and their reader."""
