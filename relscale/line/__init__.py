"""Where a line leaves a symmetric body, and the five problems linked to that (Richtarik, ch. 3)."""
