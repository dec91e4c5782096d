"""Results beside the published figures: tables of bounds, and the HTML page."""
