"""CVA, DVA and their kin."""
