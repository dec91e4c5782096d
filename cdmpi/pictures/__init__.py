"""Pictures of one domain. diagrams.py lays them out, and tikz.py and figures.py draw them."""
